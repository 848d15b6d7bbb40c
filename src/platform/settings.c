#include "platform/settings.h"

#include "platform/fence.h"
#include "platform/os.h"
#include "platform/report.h"
#include "platform/tools.h"

#include <string.h>

struct arc_settings arc_settings;

static bool is_word(const char *text, size_t length, const char *word)
{
    return length == strlen(word) && memcmp(text, word, length) == 0;
}

static void read_debug_words(const char *text)
{
    static const char separators[] = ", ";
    for (size_t length; text && *(text += strspn(text, separators)); text += length) {
        length = strcspn(text, separators);
        if (is_word(text, length, "check"))
            arc_settings.check = true;
        else if (is_word(text, length, "leaks"))
            arc_settings.leaks = true;
        else
            arc_report("ARC_DEBUG: unknown word \"%s\"; the valid ones are check and leaks",
                       arc_label_of(text, length).text);
    }
}

void arc_settings_read(void)
{
    const char *fence = arc_os_setting("ARC_FENCE");
    arc_settings.full_fences =
        (fence && strcmp(fence, "full") == 0) || arc_fence_register() == ARC_FENCE_REFUSED;
    read_debug_words(arc_os_setting("ARC_DEBUG"));
    arc_settings.valgrind = arc_tools_find_memcheck();
    arc_settings.tools =
        arc_settings.valgrind || (arc_tools_include_sanitizer() && !ARC_POISONS_BLOCKS);
}
