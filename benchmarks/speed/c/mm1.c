/* The mean wait in M/M/1 at load 0.9, by Lindley's recursion. */
#include "common.h"

int main(int argc, char **argv) {
    long length = start(argc, argv), customers = 0;
    double gaps[BLOCK], services[BLOCK], wait = 0, total = 0;
    for (; customers < length; customers += BLOCK) {
        fill_weibull(gaps, 1, 1 / 0.9);
        fill_weibull(services, 1, 1);
        for (int at = 0; at < BLOCK; at++) services[at] -= gaps[at];
        for (int at = 0; at < BLOCK; at++) total += wait = fmax(wait + services[at], 0);
    }
    printf("%ld %.17g\n", customers, total / customers);
}
