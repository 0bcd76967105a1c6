#ifndef GRAZE_CUTTING_H
#define GRAZE_CUTTING_H
#endif
