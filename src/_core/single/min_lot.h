/* A minimum lot, for non-negative demand with no backlog, start-up cost or maximum stock.
 *
 * Let a unit's price include holding it to the end. Each order of some optimal plan has a lower price than
 * the one before, or the two would merge. So between two moments of zero stock every order but the last is
 * the minimum lot. A plan is then a path through levels of cumulative production, and each step may take any
 * period up to the one in which its level runs out: two steps in one period only overstate the cost.
 *
 * Steps of the minimum lot wait in a queue, by level. When demand passes one, it can be followed by another
 * step, or stretched to end at zero stock. Of the levels that run out together, one is followed only if no
 * lower one reaches it as cheaply. That leaves a few steps a period, and O(T) in all; else it gives up.
 */
#ifndef LOTWISE_MIN_LOT_H
#define LOTWISE_MIN_LOT_H

#include <math.h>

#include "../common/branchless.h"
#include "window.h"

enum { STEPS_A_PERIOD = 16, MOST_OFFERS = 16, MOST_STRETCHES = 512 };

typedef struct {
    const double *first;
    ptrdiff_t step;
} Row;

typedef struct {
    ptrdiff_t periods; /* up to STRETCH */
    Row demand, setup, unit, holding;
    double lot, slack; /* differences in level up to `slack` are float residue */
} MinLotItem;

/* Stretched to a level, its plan costs base + price * level. */
typedef struct {
    double level, base, price;
    int32_t period;
    int32_t follows; /* a step, or ~n for zero stock after the first n demands */
} Step;

/* The steps from `front` to `end` wait, and those from `lead` to `front` can be stretched. */
typedef struct {
    Step *lead, *front, *end;
} Queue;

/* A period that is the best one so far for some order of at least the minimum lot. */
typedef struct {
    double setup, price;
    double record; /* the least cost less price * level, among the levels now running out */
    int32_t period;
} Offer;

/* A period with demand, and the cheapest plan that ends it with zero stock. */
typedef struct {
    double level;
    int32_t period, step;
} Need;

static inline size_t min_lot_scratch_bytes(ptrdiff_t periods)
{
    return (periods + 4) * (STEPS_A_PERIOD * sizeof(Step) + sizeof(Need) + sizeof(double));
}

static inline double row_at(Row row, ptrdiff_t period)
{
    return row.first[period * row.step];
}

/* Adds an offer unless an earlier one beats it, and drops those that it beats. Returns their new number. */
static inline int add_offer(Offer *offers, int count, Offer offer, double lot)
{
    const double cost = offer.setup + offer.price * lot;
    int kept = 0, is_beaten = 0;
    if (cost == INFINITY)
        return count;
    for (int k = 0; k < count; k++) {
        double rival = offers[k].setup + offers[k].price * lot;
        int stays = (rival < cost) | (offers[k].price < offer.price);
        is_beaten |= stays & (rival <= cost) & (offers[k].price <= offer.price);
        offers[kept] = offers[k];
        kept += stays;
    }
    offers[kept] = offer;
    return kept + !is_beaten;
}

/* Queues the steps from one level to another, if `is_due`. */
static inline void follow(Queue *queue, Offer *offers, int count, double level, double cost, double to,
                          int32_t follows, int is_due)
{
    for (Offer *offer = offers; offer < offers + count; offer++) {
        double base = cost - offer->price * level + only_if(!is_due, INFINITY);
        *queue->end = (Step){to, base + offer->setup, offer->price, offer->period, follows};
        queue->end += base < offer->record;
        offer->record = base < offer->record ? base : offer->record;
    }
}

/* Takes the first step off the queue if demand has passed it. One that has not waited is not followed, since
   the two would merge. */
static inline void pass_step(Queue *queue, const Step *steps, const Step *waited, Offer *offers, int count,
                             double before, double short_of, double lot)
{
    const Step *step = queue->front;
    const int is_passed = (step < queue->end) & (step->level < short_of);
    queue->front += is_passed;
    const double to = (step->level > before ? step->level : before) + lot; /* in order despite residue */
    follow(queue, offers, count, step->level, step->base + step->price * step->level, to, step - steps,
           is_passed & (step < waited));
}

static inline void weigh(const Queue *queue, const Step *step, double level, double *best, ptrdiff_t *winner)
{
    double cost = step->base + step->price * level + only_if(step >= queue->front, INFINITY);
    *winner = either(cost <= *best, step - queue->lead, *winner);
    *best = cost < *best ? cost : *best;
}

/* Returns the cheapest plan's last step and sets its `level` and `cost`; -1 if it gives up or finds none.
   `one_offer` is a constant: setup costs do not vary, so the least price so far is the only offer. The usual
   number of steps is passed and weighed whether or not they are there, which spares the branches: whatever
   lies beyond the queue is charged inf, and so never wins. */
static inline ptrdiff_t link_steps(const MinLotItem *item, const double *price, Need *needs, ptrdiff_t count,
                                   Step *steps, double *level, double *cost, const int one_offer)
{
    const Step *full = steps + (item->periods + 3) * STEPS_A_PERIOD;
    const double lot = item->lot;
    Offer only_offer, several[MOST_OFFERS + 1], *offers = one_offer ? &only_offer : several;
    Queue queue = {steps, steps, steps};
    int offered = one_offer;
    double best = 0;
    for (ptrdiff_t n = 1, t = 0; n <= count; n++) {
        const double before = needs[n - 1].level, reached = needs[n].level, short_of = reached - item->slack;
        if (one_offer)
            only_offer = (Offer){item->setup.first[0], price[needs[n].step], 0, needs[n].step};
        for (; !one_offer && t <= needs[n].period && offered < MOST_OFFERS; t++)
            offered = add_offer(offers, offered, (Offer){row_at(item->setup, t), price[t], 0, t}, lot);
        for (int k = 0; k < offered; k++)
            offers[k].record = INFINITY;
        const Step *waited = queue.end;
        if (offered == MOST_OFFERS || (waited - queue.front + 1) * offered >= full - waited
            || queue.front - queue.lead > MOST_STRETCHES)
            return -1;
        follow(&queue, offers, offered, before, best, before + lot, ~(n - 1), 1);
        pass_step(&queue, steps, waited, offers, offered, before, short_of, lot);
        do
            pass_step(&queue, steps, waited, offers, offered, before, short_of, lot);
        while ((queue.front < queue.end) & (queue.front->level < short_of));

        ptrdiff_t winner = 0;
        best = INFINITY;
        weigh(&queue, queue.lead, reached, &best, &winner);
        weigh(&queue, queue.lead + 1, reached, &best, &winner);
        weigh(&queue, queue.lead + 2, reached, &best, &winner);
        for (const Step *step = queue.lead + 3; step < queue.front; step++)
            weigh(&queue, step, reached, &best, &winner);
        const Step *won = queue.lead + either(best < INFINITY, winner, 0);
        needs[n].step = won - steps;
        if (one_offer) /* prices only fall, so the earlier steps cannot win again */
            queue.lead = (Step *)won;
        while (queue.lead < won && queue.lead->price >= won->price)
            queue.lead++;
    }
    ptrdiff_t last = needs[count].step;
    for (*level = needs[count].level; queue.front < queue.end; queue.front++) {
        const Step *step = queue.front;
        if (step->base + step->price * step->level < best)
            best = step->base + step->price * step->level, *level = step->level, last = step - steps;
    }
    *cost = best;
    return best < INFINITY ? last : -1;
}

/* Writes an optimal plan to every `step`-th number of `production`, unless it returns 0. It gives up where a
   price is negative, there is no plan, or the costs that count are too small beside the prices. */
static inline int plan_min_lots(const MinLotItem *item, void *scratch, double *production, ptrdiff_t step)
{
    const ptrdiff_t periods = item->periods;
    double *price = scratch, held = 0, level = 0, common = 0, cost;
    Need *needs = (Need *)(price + periods);
    Step *steps = (Step *)(needs + periods + 2);
    ptrdiff_t count = 0, cheapest = 0;
    for (ptrdiff_t t = periods - 1; t >= 0; t--) {
        held += row_at(item->holding, t);
        price[t] = row_at(item->unit, t) + held;
    }
    double least_price = INFINITY;
    needs[0].level = 0;
    for (ptrdiff_t t = 0; t < periods; t++) {
        level += row_at(item->demand, t);
        common += row_at(item->holding, t) * level; /* what the prices overcharge every plan */
        cheapest = price[t] <= least_price ? t : cheapest;
        least_price = price[t] < least_price ? price[t] : least_price;
        needs[count + 1] = (Need){level, t, cheapest};
        count += row_at(item->demand, t) > 0;
    }
    if (least_price < 0 || count == 0)
        return 0;
    ptrdiff_t last = item->setup.step ? link_steps(item, price, needs, count, steps, &level, &cost, 0)
                                      : link_steps(item, price, needs, count, steps, &level, &cost, 1);
    if (last < 0 || cost - common < 1e-5 * fabs(common))
        return 0;
    for (ptrdiff_t t = 0; t < periods; t++)
        production[t * step] = 0;
    for (;;) {
        const Step *order = steps + last;
        double beyond = level - order->level;
        production[order->period * step] += item->lot + only_if(beyond > item->slack, beyond);
        if (order->follows == ~0)
            return 1;
        last = order->follows < 0 ? needs[~order->follows].step : order->follows;
        level = order->follows < 0 ? needs[~order->follows].level : steps[last].level;
    }
}

#endif
