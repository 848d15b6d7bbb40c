#include "hazard/epoch.h"

struct arc_epoch_line arc_epoch = {ARC_EPOCH_STEP};
