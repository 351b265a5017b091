/* Sequences of calls over several open files, mixed with time, hotplug and composition. */
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "objects/card/card.h"
#include "objects/card/console.h"
#include "test/fuzz/inside/world.h"
#include "test/fuzz/random.h"

#define MAX_STEPS 1000
/* Nearly every call on a card that was pulled gets the same answer. */
#define MAX_STEPS_UNPLUGGED 30

void finding(const char *format, ...)
{
	va_list values;

	va_start(values, format);
	fputs("\nFINDING: ", stderr);
	vfprintf(stderr, format, values);
	fputs("\n", stderr);
	va_end(values);
	abort();
}

void note(const struct world *world, const char *format, ...)
{
	va_list values;

	if (!world->player.log)
		return;
	va_start(values, format);
	fputs("-- ", world->player.log);
	vfprintf(world->player.log, format, values);
	fputs("\n", world->player.log);
	va_end(values);
}

static uint64_t now(struct kms_clock *clock)
{
	return container_of(clock, struct world, clock)->now;
}

static void wake_at(struct kms_clock *clock, uint64_t deadline)
{
	(void)clock;
	(void)deadline;
}

static void read_all(struct world *world)
{
	for (int fd = 0; fd < WORLD_FDS; fd++)
		transport_read(world, fd, SIZE_MAX);
}

static void wind_down(struct world *world)
{
	struct parked_call *parked;

	note(world, "everything winds down");
	outside_calm(world);
	while ((parked = kms_list_first(&world->parked, struct parked_call, link)))
		transport_end_parked(parked);
	read_all(world);
	promises_check(world, true);
	for (size_t i = 0; i < world->card_count; i++)
		kms_device_shut_down(world->cards[i]);
	read_all(world);
	promises_check(world, false);

	for (int fd = 0; fd < WORLD_FDS; fd++)
		world->port.close(&world->port, fd);
	check_references(world);
	/* The last close has lit the console, which has a buffer of its own. */
	kms_device_shut_down(world->cards[0]);
	kms_console_destroy(world->cards[0]->console);
	world->cards[0]->console = NULL;
	for (size_t i = 0; i < world->card_count; i++)
		check_empty(world->cards[i]);
	for (size_t i = 0; i < world->card_count; i++)
		kms_device_destroy(world->cards[i]);
	if (!kms_list_empty(&world->clock.timers))
		finding("a timer outlives the cards");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct kms_clock_ops clock_ops = { now, wake_at };
	static struct world the_world;
	struct world *world = memset(&the_world, 0, sizeof(the_world));
	struct player *player = &world->player;

	player->input = data;
	player->input_size = size;
	player->log = getenv("FUZZ_PRINT") ? stderr : NULL;
	world->now = NS_PER_S;
	kms_clock_init(&world->clock, &clock_ops);
	kms_list_init(&world->writebacks);
	if (!world_add_card(world, choose(player, 256)))
		return 0;
	transport_init(world);
	player_start(player, &world->port, player->input, player->input_size, false, player->log);

	world->checking = true;
	for (uint64_t left = MAX_STEPS; left && player->input_size; left--) {
		if (rarely(player, 4))
			outside_act(world);
		else
			player_step(player);
		transport_end_reading(world);
		check_references(world);
		if (world->cards[0]->unplugged)
			left = min_u64(left, MAX_STEPS_UNPLUGGED);
	}
	wind_down(world);
	return 0;
}

/* Long ones, since making a card takes as long as a hundred calls. */
void fuzz_seeds(void (*add)(const void *bytes, size_t size))
{
	static uint8_t bytes[16384];

	for (uint64_t seed = 1; seed <= 100; seed++) {
		random_bytes(seed, bytes, sizeof(bytes));
		add(bytes, sizeof(bytes));
	}
}
