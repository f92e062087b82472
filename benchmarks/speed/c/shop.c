/* The mean sojourn in Kim's job shop: three types of job, each with its route through six machine groups. */
#include "common.h"

enum { CAST, LATHE, PLANE, DRILL, SHAPE, POLISH, GROUPS, EXIT };
enum { ARRIVAL = SLOTS - 1, ROOM = 4096 /* Far longer than a queue ever gets. */ };

/* The three routes, end to end. */
static const struct { int group; double mean; } steps[] = {
    {CAST, 125},  {PLANE, 35},  {LATHE, 20}, {POLISH, 60}, {EXIT, 0},
    {SHAPE, 105}, {DRILL, 90},  {LATHE, 65}, {EXIT, 0},
    {CAST, 235},  {SHAPE, 250}, {DRILL, 50}, {PLANE, 30},  {POLISH, 25}, {EXIT, 0},
};
static const int machines[GROUPS] = {14, 5, 4, 8, 16, 4};

typedef struct { double arrival; long step; } Job;
typedef struct { unsigned head, tail, idle; int idle_slots[SLOTS]; Job queue[ROOM]; } Group;
static Group groups[GROUPS];
static Job in_service[SLOTS];
static Weibull unit = {.shape = 1, .mean = 1};

static inline void serve(int slot, Job job, double now) {
    in_service[slot] = job;
    schedule(slot, now + steps[job.step].mean * draw(&unit));
}

static inline void join(Job job, double now) {
    Group *group = &groups[steps[job.step].group];
    if (group->idle) serve(group->idle_slots[--group->idle], job, now);
    else group->queue[group->tail++ % ROOM] = job;
}

static inline void release(Group *group, int slot, double now) {
    if (group->head != group->tail) serve(slot, group->queue[group->head++ % ROOM], now);
    else schedule(group->idle_slots[group->idle++] = slot, NEVER);
}

int main(int argc, char **argv) {
    long length = start(argc, argv), completions = 0, departures = 0;
    double total = 0;
    clear_calendar();
    for (int at = 0, slot = 0; at < GROUPS; at++)
        for (int machine = 0; machine < machines[at]; machine++) release(&groups[at], slot++, 0);
    schedule(ARRIVAL, 9.6 * draw(&unit));
    while (completions < length) {
        int slot = next_slot();
        double now = next_time();
        if (slot == ARRIVAL) {
            double type = uniform();
            schedule(ARRIVAL, now + 9.6 * draw(&unit));
            join((Job){now, 5 * (type > 0.24) + 4 * (type > 0.68)}, now);
            continue;
        }
        Job job = in_service[slot];
        release(&groups[steps[job.step++].group], slot, now);
        completions++;
        if (steps[job.step].group != EXIT) join(job, now);
        else total += now - job.arrival, departures++;
    }
    printf("%ld %.17g\n", completions, total / departures);
}
