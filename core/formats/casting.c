#include "formats/casting.h"

#include "formats/rigs/words.h"
#include "formats/source.h"

static const char IDLES[] = "idle idling stand standing survey rest breathe breathing";
static const char LOOPS[] = "loop looping cycle idle";
static const char CYCLES[] = "dance dancing swim swimming fly flying crawl crawling sneak strafe march hover";
static const char ONE_SHOTS[] =
    "jump jumping leap hop land attack punch kick hit death die dodge roll throw wave reach pick shoot "
    "start stop enter exit to up down";
static const char FILLERS[] =
    "loop looping cycle fwd forward forwards straight in place inplace anim take a b c";

// Two clips with the same gait and manners are alternatives, and only the first is blended.
static const char *const gaits[] = {"walk walking", "jog jogging", "run running", "sprint sprinting",
                                    "trot",         "canter",      "gallop"};
static const char *const manners[] = {"slow",        "fast", "turn turning", "veer curve arc",
                                      "sharp tight", "wide", "left l",       "right r"};
enum { TURNING = 3 << 2, SIDEWAYS = 3 << 6 };

typedef struct reading {
    km_words words;
    unsigned gait, manner; // Bits.
    int others;            // Words that make it special: "crouch", "sword".
} reading;

static unsigned bits_of(const char *word, const char *const *lists, size_t count) {
    unsigned bits = 0;
    for (size_t i = 0; i < count; i++) {
        bits |= (unsigned)km_word_is_among(word, lists[i]) << i;
    }
    return bits;
}

// A word in every name, such as the character's, says nothing.
static bool is_everywhere(const reading *all, uint32_t count, const char *word) {
    uint32_t i = 0;
    while (i < count && km_has_word_among(&all[i].words, word)) {
        i++;
    }
    return i == count;
}

static void interpret(const reading *all, uint32_t count, reading *r) {
    for (int w = 0; w < r->words.count; w++) {
        const char *word = r->words.at[w];
        unsigned gait = bits_of(word, gaits, KM_COUNT_OF(gaits)),
                 manner = bits_of(word, manners, KM_COUNT_OF(manners));
        r->gait |= gait;
        r->manner |= manner;
        r->others += !gait && !manner && !km_word_is_among(word, FILLERS) && !km_word_is_among(word, IDLES) &&
                     !is_everywhere(all, count, word);
    }
}

// A game's "Walk_Left" steps sideways; a captured one turns.
static bool is_plain_gait(const reading *r, const km_found_clip *clip) {
    bool strafes = clip->animation && (r->manner & SIDEWAYS) && !(r->manner & TURNING);
    return r->gait && r->others == 0 && !strafes && !km_has_word_among(&r->words, IDLES);
}

km_clip_purpose *km_cast_clips(const km_survey *survey) {
    uint32_t count = survey->clip_count, idle = count, moves = 0, loops = 0;
    reading *all = KM_NEW(reading, count);
    km_clip_purpose *uses = KM_NEW(km_clip_purpose, count);
    for (uint32_t i = 0; i < count; i++) {
        all[i].words = km_words_of(survey->clips[i].label);
    }
    for (uint32_t i = 0; i < count; i++) {
        reading *r = &all[i];
        interpret(all, count, r);
        bool acts = km_has_word_among(&r->words, ONE_SHOTS), rests = km_has_word_among(&r->words, IDLES);
        bool repeats = km_has_word_among(&r->words, LOOPS) ||
                       (!acts && (r->gait || rests || km_has_word_among(&r->words, CYCLES)));
        bool blends = repeats && is_plain_gait(r, &survey->clips[i]) && moves < KM_MAX_MOTION_CLIPS;
        for (uint32_t j = 0; j < i; j++) {
            blends &= uses[j] != KM_USE_MOVE || all[j].gait != r->gait || all[j].manner != r->manner;
        }
        uses[i] = blends ? KM_USE_MOVE : repeats ? KM_USE_LOOP : KM_USE_ONCE;
        moves += blends;
        loops += repeats;
        if (rests && !acts && !r->gait && (idle == count || r->others < all[idle].others)) {
            idle = i;
        }
    }
    // Where no name says that it repeats, those that say nothing are taken to.
    for (uint32_t i = 0; i < count && loops == 0; i++) {
        uses[i] = km_has_word_among(&all[i].words, ONE_SHOTS) ? KM_USE_ONCE : KM_USE_LOOP;
    }
    if (idle < count) {
        uses[idle] = KM_USE_IDLE;
    }
    free(all);
    return uses;
}
