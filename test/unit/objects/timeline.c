/* The searches of a syncobj's timeline, against a walk over every point. */
#include "objects/sync/syncobj.h"
#include "test/unit/objects/fixture.h"

#define POINTS 400

static struct kms_fence *walk_to(struct kms_fence *latest, uint64_t point)
{
	struct kms_fence *at = latest;

	while (at && at->context == latest->context && at->previous_seqno >= point)
		at = kms_fence_earlier(at);
	return at;
}

static uint64_t walk_to_signalled(const struct kms_fence *latest)
{
	const struct kms_fence *oldest = latest, *earlier;

	while ((earlier = kms_fence_earlier(oldest)) && earlier->context == latest->context)
		oldest = earlier;
	return oldest->status ? oldest->seqno : oldest->previous_seqno;
}

static void assert_searches(const struct kms_syncobj *syncobj, unsigned *seed)
{
	struct kms_fence *latest, *found;

	assert_true(kms_syncobj_find(syncobj, 0, &latest));
	assert_int_equal(kms_syncobj_last_signalled(syncobj), walk_to_signalled(latest));

	const uint64_t point = 1 + random_below(seed, (uint32_t)latest->seqno);

	assert_true(kms_syncobj_find(syncobj, point, &found));
	assert_ptr_equal(found, walk_to(latest, point));
}

/* Work ends mostly in order. With every second seed, a few points are out of order. */
static void play(struct fixture *fixture, unsigned seed)
{
	const bool disorder = seed % 2;
	struct kms_fence *work[POINTS];
	struct kms_syncobj *syncobj;
	uint32_t handle, count = 0, done = 0;

	assert_int_equal(kms_syncobj_create(fixture->file, NULL, &handle, NULL), 0);
	assert_int_equal(kms_syncobj_lookup(fixture->file, handle, &syncobj, NULL), 0);
	while (done < POINTS) {
		const uint32_t choice = random_below(&seed, 10);

		if (count < POINTS && (choice < 6 || done == count)) {
			const uint64_t point = kms_syncobj_last_submitted(syncobj) + 1 + choice % 3;
			const bool back = disorder && random_below(&seed, 50) == 0;

			work[count] = kms_fence_create_in(&fixture->clock, "gpu", "ring",
							  kms_fence_new_context(), 1);
			assert_int_equal(
				kms_syncobj_add_point(syncobj, back ? 1 : point, work[count++], NULL), 0);
		} else {
			kms_fence_signal(work[choice < 8 ? done++ : random_below(&seed, count)], 0);
		}
		assert_searches(syncobj, &seed);
	}
	assert_int_equal(kms_syncobj_last_signalled(syncobj), kms_syncobj_last_submitted(syncobj));
	for (size_t i = 0; i < POINTS; i++)
		kms_fence_unref(work[i]);
	kms_syncobj_close_handle(fixture->file, handle);
}

UNIT_TEST(shortcuts_find_what_a_walk_finds)
{
	struct fixture *fixture = fixture_create(KMS_PACE_REAL, NULL);

	for (unsigned seed = 1; seed <= 40; seed++)
		play(fixture, seed);
	fixture_destroy(fixture);
}

/* A pending point counts against the quota, which here has room for only two more. */
UNIT_TEST(several_points_are_added_together_or_not_at_all)
{
	struct fixture *fixture = fixture_create(KMS_PACE_REAL, NULL);
	struct kms_account *account = fixture->file->account;
	struct kms_fence *work =
		kms_fence_create_in(&fixture->clock, "gpu", "ring", kms_fence_new_context(), 1);
	const uint64_t points[] = { 1, 2, 3 };
	struct kms_syncobj *syncobj;
	uint32_t handle;

	assert_int_equal(kms_syncobj_create(fixture->file, NULL, &handle, NULL), 0);
	assert_int_equal(kms_syncobj_lookup(fixture->file, handle, &syncobj, NULL), 0);
	account->quota.limits[KMS_OBJECTS] = account->used[KMS_OBJECTS] + 2;

	struct kms_syncobj *const thrice[] = { syncobj, syncobj, syncobj };

	assert_int_equal(kms_syncobj_add_points(thrice, points, 3, work, NULL), -ENOMEM);
	assert_int_equal(kms_syncobj_last_submitted(syncobj), 0);
	assert_int_equal(kms_syncobj_add_points(thrice, points, 2, work, NULL), 0);
	assert_int_equal(kms_syncobj_last_submitted(syncobj), 2);
	kms_fence_signal(work, 0);
	kms_fence_unref(work);
	fixture_destroy(fixture);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(shortcuts_find_what_a_walk_finds),
		cmocka_unit_test(several_points_are_added_together_or_not_at_all),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
