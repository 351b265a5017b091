/* Holds a picture against a golden one. */
#pragma once

#include "backend/picture.h"
#include "objects/refusal.h"
#include "objects/scanout.h"

struct comparison {
	bool matches;
	uint64_t differing;	    /* pixels; 0 in a mismatch of sizes */
	struct picture *difference; /* the caller's: `shown` dimmed, with them in red; NULL without any */
};

/*
 * Compares at the golden picture's depth. That picture has the size of `shown`, or that of `region`; an empty
 * region means all. `tolerance` is for each channel, from 0 to 255. A mismatch is no error, but sets `why`.
 */
int picture_compare(struct picture *shown, const struct picture *golden, struct kms_rect region,
		    double tolerance, struct comparison *result, struct kms_refusal *why);
