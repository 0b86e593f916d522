/* A one-tape Turing machine with a `goto` for each state. The argument is the step limit. */
#include "common.h"

#define STEP if (RARELY(left == 0)) goto done; left--
#define LEFT REQUIRE(head != tape); head--
#define RIGHT REQUIRE(head != last); head++

int main(int count, char **arguments) {
    REQUIRE(count == 2);
    int64_t limit = atoll(arguments[1]), left = limit;
    uint8_t *tape = new_tape(), *last = tape + TAPE - 1, *head = tape + TAPE / 2;
#include "generated.h"
done:
    printf("/steps %ld\n", (long)(limit - left));
    print_tape(0, tape, head);
}
