// All that goes by the clock: noticing a silent server, and keeping to its rate.
#include "base/fail.h"
#include "clients/c/state.h"

// A longer pause is the application's own. It has not looked at its socket, so the server is not to blame.
#define LONGEST_STEP_SECONDS 0.5

// A socket that tells only of whole messages makes a long Description look like silence. So patience doubles
// with each connection that ends that way, this many times.
#define MOST_DOUBLINGS 4

// The server takes two seconds' worth at once. The other is for messages that bunch up on the way.
#define BURST_SECONDS 1

void km_line_earn(km_line *line, double seconds) {
    double rate = line->terms.commands_per_second;
    line->allowance = fmin(line->allowance + seconds * rate, BURST_SECONDS * rate);
}

void km_line_note_tick(km_client *client, uint64_t tick) {
    if (client->line.fps > 0) {
        client->epoch += !client->line.has_epoch;
        client->line.has_epoch = true;
        client->session_lead = (double)tick / client->line.fps - client->clock;
    }
}

static void watch_for_silence(km_client *client) {
    km_line *line = &client->line;
    bool is_up = line->stage == KM_CLIENT_UP;
    double silence = client->clock - line->heard_at;
    double patience =
        client->options.silence_seconds * exp2(is_up ? fmin(client->silences, MOST_DOUBLINGS) : 0);
    line->wants_probe = silence > patience / 2;
    if (silence > patience) {
        km_error cause;
        km_error_set(&cause, KM_ERROR_IO, "the server has said nothing for %g s", patience);
        client->silences = is_up ? client->silences + 1 : client->silences;
        km_client_closed(client, KM_CLOSE_LOST, cause.message);
    }
}

void km_client_set_time(km_client *client, double seconds) {
    double longest = fmin(LONGEST_STEP_SECONDS, client->options.silence_seconds / 4);
    double step = seconds > client->time_told ? fmin(seconds - client->time_told, longest) : 0;
    client->time_told = seconds;
    client->clock += step;
    km_line *line = &client->line;
    km_line_earn(line, step);
    if (line->awaits_token) {
        line->heard_at = client->clock; // The server is waiting for us.
    } else if (line->stage != KM_CLIENT_DOWN && !line->close_code) {
        watch_for_silence(client);
    }
}

void km_client_receiving(km_client *client) {
    client->line.heard_at = client->clock;
    client->line.wants_probe = false;
}
