/* What a driver says of itself. */
#include "harness/kms.h"

TEST(gives_lengths_then_text)
{
	int fd = open_card();
	char name[256], date[256], description[256];
	struct drm_version version = { 0 };

	OK(DRM(fd, VERSION, &version));
	REQUIRE(version.name_len > 0 && version.date_len > 0 && version.desc_len > 0);
	size_t length = version.name_len;

	poison(name, sizeof(name));
	version = (struct drm_version){
		0, 0, 0, sizeof(name), name, sizeof(date), date, sizeof(description), description
	};
	OK(DRM(fd, VERSION, &version));
	CHECK_EQ(version.name_len, length);
	CHECK(version.name == name && version.date == date && version.desc == description);
	CHECK(memchr(name, 0, length) == NULL);
	CHECK_EQ((uint8_t)name[length], UNTOUCHED & 0xff); /* no terminator */
}
