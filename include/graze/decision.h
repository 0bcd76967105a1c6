#ifndef GRAZE_DECISION_H
#define GRAZE_DECISION_H
#endif
