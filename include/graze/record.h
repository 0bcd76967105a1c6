#ifndef GRAZE_RECORD_H
#define GRAZE_RECORD_H
#endif
