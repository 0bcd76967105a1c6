#ifndef GRAZE_FIT_H
#define GRAZE_FIT_H
#endif
