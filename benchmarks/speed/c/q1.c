/* The mean response time in Irish's Q1 (service A, routing P1): 25 terminals, a CPU and four disks. */
#include "common.h"

/* The calendar's slots are the five servers, then a terminal for each user. */
enum { CPU, SERVERS = 5, USERS = 25, ROOM = 32 };

static Weibull think = {.shape = 1.46824, .mean = 100};
static Weibull services[SERVERS] = {
    {.shape = 1, .mean = 1},
    {.shape = 5.6476, .mean = 1.39},  {.shape = 5.6476, .mean = 1.39},
    {.shape = 2.61249, .mean = 12.5}, {.shape = 2.61249, .mean = 12.5},
};
static struct { unsigned head, tail; int users[ROOM]; } queues[SERVERS]; /* The head is in service. */
static double started[SLOTS];

static inline void join(int server, int user, double now) {
    if (queues[server].head == queues[server].tail) schedule(server, now + draw(&services[server]));
    queues[server].users[queues[server].tail++ % ROOM] = user;
}

static inline int leave(int server, double now) {
    int user = queues[server].users[queues[server].head++ % ROOM];
    schedule(server, queues[server].head == queues[server].tail ? NEVER : now + draw(&services[server]));
    return user;
}

int main(int argc, char **argv) {
    long length = start(argc, argv), responses = 0;
    double total = 0;
    clear_calendar();
    for (int user = SERVERS; user < SERVERS + USERS; user++) schedule(user, draw(&think));
    for (long completions = 0; completions < length; completions++) {
        int slot = next_slot();
        double now = next_time();
        if (slot == CPU) {
            int user = leave(CPU, now);
            double way = uniform();
            if (way > 0.2) join(1 + (way > 0.56) + (way > 0.92) + (way > 0.96), user, now);
            else total += now - started[user], responses++, schedule(user, now + draw(&think));
        } else if (slot < SERVERS) join(CPU, leave(slot, now), now);
        else schedule(slot, NEVER), started[slot] = now, join(CPU, slot, now);
    }
    printf("%ld %.17g\n", length, total / responses);
}
