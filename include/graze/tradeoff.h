#ifndef GRAZE_TRADEOFF_H
#define GRAZE_TRADEOFF_H
#endif
