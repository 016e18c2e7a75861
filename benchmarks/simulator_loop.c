/* The yardstick for the simulator: a bit-sliced loop over a flat gate list, with no checks and no
 * hierarchy. Compile with -mavx2 and -DVECTORS=<256-bit vectors a qubit>. */
#include <immintrin.h>
#include <stdint.h>

typedef struct { int32_t controls, target, first, second; } Gate;
typedef struct { __m256i vectors[VECTORS]; } Row;

void run(const Gate *gates, int64_t count, Row *rows) {
    for (const Gate *gate = gates; gate < gates + count; gate++) {
        __m256i *target = rows[gate->target].vectors;
        if (gate->controls == 1) {
            const __m256i *first = rows[gate->first].vectors;
            for (int v = 0; v < VECTORS; v++) target[v] ^= first[v];
        } else if (gate->controls == 2) {
            const __m256i *first = rows[gate->first].vectors, *second = rows[gate->second].vectors;
            for (int v = 0; v < VECTORS; v++) target[v] ^= first[v] & second[v];
        } else {
            for (int v = 0; v < VECTORS; v++) target[v] = ~target[v];
        }
    }
}
