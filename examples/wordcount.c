/*
 * Counts the words in files, or in standard input for none or "-", on every processor.
 *
 *     cc -O2 wordcount.c $(pkg-config --cflags --libs arc) -o wordcount
 *
 * A word is a run of ASCII letters, folded to lower case. The main thread reads blocks and sends
 * their whole words through a channel. Workers count them in one shared map.
 */
#include <arc.h>

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    BLOCK_SIZE = 128 << 10,
    MOST_WORKERS = 64
};

struct word {
    atomic_size_t count;
    char text[];
};

static const arc_type word_type = {.name = "word", .size = sizeof(struct word)};

static arc_channel *slices;
static arc_map *words;

static void *allocated(void *memory)
{
    if (!memory) {
        fputs("wordcount: out of memory\n", stderr);
        _Exit(EXIT_FAILURE);
    }
    return memory;
}

static bool is_letter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static void count_word(const char *text, size_t length)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    struct word *word;
    while (!(word = arc_map_borrow(words, text, length, &guard))) {
        ARC_AUTO struct word *first =
            allocated(arc_new_sized(&word_type, sizeof *first + length + 1));
        memcpy(first->text, text, length);
        /* If another worker adds the word before us, we count in theirs. */
        if (!arc_map_compare_exchange(words, text, length, NULL, first) && errno != EAGAIN)
            allocated(NULL);
    }
    atomic_fetch_add_explicit(&word->count, 1, memory_order_relaxed);
}

static void *work(void *unused)
{
    arc_bytes *slice;
    while ((slice = arc_channel_receive(slices, ARC_FOREVER))) {
        char *text = allocated(arc_bytes_edit(&slice)); /* copies it, if it is still shared */
        const size_t size = arc_bytes_size(slice);
        for (size_t end = 0; end < size; end++) {
            const size_t start = end;
            for (; end < size && is_letter(text[end]); end++)
                text[end] |= 'a' - 'A';
            if (end > start)
                count_word(text + start, end - start);
        }
        arc_release(slice);
    }
    return unused;
}

/* A word that the end of a block may have cut short starts the next block. Returns 0 or an error.
 */
static int send_words(FILE *file)
{
    ARC_AUTO arc_bytes *rest = allocated(arc_new_bytes(0, 0));
    int error = 0;
    for (bool more = true; more;) {
        const size_t kept = arc_bytes_size(rest);
        const size_t room = BLOCK_SIZE + 2 * kept;
        ARC_AUTO arc_bytes *block = allocated(arc_new_bytes(room, 0));
        char *text = memcpy(arc_bytes_edit(&block), arc_bytes_data(rest), kept);
        const size_t size = kept + fread(text + kept, 1, room - kept, file);
        error = ferror(file) ? errno : 0;
        more = size == room;

        size_t whole = size;
        while (more && whole > 0 && is_letter(text[whole - 1]))
            whole--;
        arc_release(rest);
        rest = allocated(arc_bytes_slice(block, whole, size - whole));
        arc_channel_give(slices, allocated(arc_bytes_slice(block, 0, whole)), ARC_FOREVER);
    }
    return error;
}

static bool send_file(const char *name)
{
    FILE *file = strcmp(name, "-") == 0 ? stdin : fopen(name, "rb");
    const int error = file ? send_words(file) : errno;
    if (file && file != stdin)
        fclose(file);
    if (error != 0)
        fprintf(stderr, "wordcount: cannot read %s: %s\n", name, strerror(error));
    return error == 0;
}

static bool append(void *context, const void *key, size_t length, void *word)
{
    (void)key;
    (void)length;
    void ***end = context;
    *(*end)++ = word; /* the map keeps it alive, and nobody changes the map any more */
    return true;
}

static int most_frequent_first(const void *left, const void *right)
{
    const struct word *a = *(void *const *)left;
    const struct word *b = *(void *const *)right;
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    return strcmp(a->text, b->text);
}

static bool print_words(void)
{
    const size_t count = arc_map_size(words);
    ARC_AUTO void **list = allocated(arc_alloc(count * sizeof *list, NULL));
    void **end = list;
    arc_map_each(words, append, &end);
    qsort(list, count, sizeof *list, most_frequent_first);
    for (size_t i = 0; i < count; i++) {
        const struct word *word = list[i];
        printf("%zu ", word->count);
        puts(word->text);
    }
    if (fflush(stdout) == 0 && !ferror(stdout))
        return true;
    perror("wordcount: cannot write the counts");
    return false;
}

int main(int argc, char **argv)
{
    const long processors = sysconf(_SC_NPROCESSORS_ONLN);
    pthread_t workers[MOST_WORKERS];
    long started = 0;
    slices = allocated(arc_new_channel(16));
    words = allocated(arc_new_map());
    while (started < MOST_WORKERS && (started == 0 || started < processors) &&
           pthread_create(&workers[started], NULL, work, NULL) == 0)
        started++;
    if (started == 0) {
        fputs("wordcount: cannot start a thread\n", stderr);
        return EXIT_FAILURE;
    }

    bool succeeded = argc > 1 || send_file("-");
    for (int i = 1; i < argc; i++)
        succeeded &= send_file(argv[i]);
    arc_channel_close(slices); /* the workers finish what is waiting, and then stop */
    while (started > 0)
        pthread_join(workers[--started], NULL);

    succeeded &= print_words();
    arc_release(slices);
    arc_release(words);
    return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
