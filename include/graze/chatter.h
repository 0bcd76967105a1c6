#ifndef GRAZE_CHATTER_H
#define GRAZE_CHATTER_H
#endif
