#include "server/reload.h"

#include "server/tls.h"

static void report_failure(km_hub *hub, const char *kept, const km_error *error) {
    hub->counts.failed_reloads++;
    km_log_write(&hub->options.log, (km_log_event){KM_LOG_ERROR, "reload_failed"}, "keeping the old %s: %s",
                 kept, error->message);
}

static void load(uv_work_t *work) {
    km_reload *reload = (km_reload *)work;
    const km_server_options *options = &reload->hub->options;
    if (options->load(options->load_context, &reload->catalog, &reload->error) != KM_OK) {
        reload->catalog = NULL;
    }
}

static void finish(uv_work_t *work, int status) {
    (void)status;
    km_reload *reload = (km_reload *)work;
    km_hub *hub = reload->hub;
    km_error error;
    if (hub->tls && !hub->stopping && km_tls_load(&hub->options, hub->tls, &error) != KM_OK) {
        report_failure(hub, "certificate", &error);
    }
    if (reload->catalog) {
        km_hub_offer(hub, reload->catalog);
        hub->counts.reloads++;
        km_log_write(&hub->options.log, (km_log_event){KM_LOG_INFO, "reloaded"}, "Reloaded. Characters: %zu.",
                     hub->catalog->count);
    } else {
        report_failure(hub, "characters", &reload->error);
    }
    reload->is_running = false;
    if (reload->is_wanted_again) {
        km_reload_begin(reload, work->loop);
    }
}

void km_reload_begin(km_reload *reload, uv_loop_t *loop) {
    reload->is_wanted_again = reload->is_running;
    if (!reload->is_running && !reload->hub->stopping) {
        reload->is_running = true;
        uv_queue_work(loop, &reload->work, load, finish);
    }
}
