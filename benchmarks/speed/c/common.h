/* Variates drawn a block at a time, so that the compiler can vectorise them, and an event calendar.
 *
 * Each program takes LENGTH and SEED, and prints its count of observations and the mean it estimates.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { LANES = 8, BLOCK = 512 };
#define NEVER 1e300 /* -ffast-math rules out infinity. */

typedef union { double value; uint64_t bits; } Word;

static uint64_t state[4][LANES]; /* Independent xoshiro256+ generators, side by side. */

/* Seeds the generators by SplitMix64, and returns LENGTH. */
static long start(int argc, char **argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: %s LENGTH SEED\n", argv[0]);
        exit(2);
    }
    uint64_t counter = strtoull(argv[2], NULL, 10);
    for (int word = 0; word < 4; word++)
        for (int lane = 0; lane < LANES; lane++) {
            uint64_t z = counter += 0x9e3779b97f4a7c15;
            z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
            z = (z ^ z >> 27) * 0x94d049bb133111eb;
            state[word][lane] = z ^ z >> 31;
        }
    return atol(argv[1]);
}

/* On (0, 1]. */
static void fill_uniform(double *restrict block) {
    for (int at = 0; at < BLOCK; at += LANES)
#pragma omp simd
        for (int lane = 0; lane < LANES; lane++) {
            uint64_t a = state[0][lane], b = state[1][lane];
            uint64_t c = state[2][lane] ^ a, d = state[3][lane] ^ b;
            Word from_1_to_2 = {.bits = (a + state[3][lane]) >> 12 | 1023ull << 52};
            block[at + lane] = 2 - from_1_to_2.value;
            state[0][lane] = a ^ d;
            state[1][lane] = b ^ c;
            state[2][lane] = c ^ b << 17;
            state[3][lane] = d << 45 | d >> 19;
        }
}

/* The logarithm to 12 digits, by the series of atanh. Inlined, it beats the C library's vector version. */
static inline double logarithm(double x) {
    Word word = {x};
    int64_t exponent = (int64_t)(word.bits - (Word){M_SQRT1_2}.bits) >> 52;
    word.bits -= (uint64_t)exponent << 52;
    double s = (word.value - 1) / (word.value + 1), t = s * s;
    double tail = 1. / 7 + t * (1. / 9 + t * (1. / 11 + t * (1. / 13 + t / 15)));
    return (int)exponent * M_LN2 + 2 * s * (1 + t * (1. / 3 + t * (1. / 5 + t * tail)));
}

/* Shape 1 is the exponential distribution. */
static void fill_weibull(double *restrict block, double shape, double mean) {
    fill_uniform(block);
    double scale = shape == 1 ? mean : mean / tgamma(1 + 1 / shape);
    for (int at = 0; at < BLOCK; at++) block[at] = -logarithm(block[at]);
    if (shape != 1)
        for (int at = 0; at < BLOCK; at++) block[at] = exp(logarithm(block[at] + 1e-300) / shape);
    for (int at = 0; at < BLOCK; at++) block[at] *= scale;
}

typedef struct { double shape, mean; int left; double block[BLOCK]; } Weibull;

static inline double draw(Weibull *law) {
    if (!law->left) fill_weibull(law->block, law->shape, law->mean), law->left = BLOCK;
    return law->block[--law->left];
}

static inline double uniform(void) {
    static double block[BLOCK];
    static int left;
    if (!left) fill_uniform(block), left = BLOCK;
    return block[--left];
}

/* The calendar is a tournament among 64 slots, one per server, which is replayed without a branch.
 * Positive doubles sort as their bits do, so an event is one word: its time, with its slot in the last bits. */
enum { SLOTS = 64 };
static uint64_t calendar[2 * SLOTS];

static inline void schedule(int slot, double time) {
    uint64_t winner = ((Word){time}.bits & -SLOTS) | slot;
    unsigned node = SLOTS + slot;
    calendar[node] = winner;
    for (int round = 1; round < SLOTS; round *= 2) {
        uint64_t rival = calendar[node ^ 1];
        calendar[node /= 2] = winner = rival < winner ? rival : winner;
    }
}

static inline void clear_calendar(void) {
    for (int node = 0; node < 2 * SLOTS; node++) calendar[node] = UINT64_MAX;
}

static inline int next_slot(void) { return calendar[1] % SLOTS; }
static inline double next_time(void) { return (Word){.bits = calendar[1]}.value; }
