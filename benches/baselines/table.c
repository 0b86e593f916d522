/* A window Turing machine driven by a table. The argument is the step limit. */
#include "common.h"
#include "generated.h"

/* `next` is the next state's first entry, or -1 to halt. */
static const struct entry {
    int32_t next;
    uint8_t write[CELLS];
    int8_t move[TAPES];
} table[] = {ENTRIES};

/* No window reaches further than this from its head. */
#define MARGIN 8

#define START(t) uint8_t *tape##t = new_tape(), *head##t = tape##t + TAPE / 2;
#define READ(cell, t, by) window = window * LETTERS + head##t[by];
#define WRITE(cell, t, by) head##t[by] = entry->write[cell];
#define MOVE(t) head##t += entry->move[t]; \
    REQUIRE((uint64_t)(head##t - tape##t - MARGIN) < TAPE - 2 * MARGIN);
#define PRINT(t) print_tape(t, tape##t, head##t);

int main(int count, char **arguments) {
    REQUIRE(count == 2);
    int64_t limit = atoll(arguments[1]), steps = 0, state = 0;
    EACH_TAPE(START)
    for (; state >= 0 && steps < limit; steps++) {
        int64_t window = 0;
        EACH_CELL(READ)
        const struct entry *entry = &table[state + window];
        EACH_CELL(WRITE)
        EACH_TAPE(MOVE)
        state = entry->next;
    }
    printf("/steps %ld\n", (long)steps);
    EACH_TAPE(PRINT)
}
