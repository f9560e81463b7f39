#ifndef KM_SERVER_METRICS_H
#define KM_SERVER_METRICS_H

#include "base/memory.h"
#include "server/hub.h"

// Appends the server's figures in Prometheus's text format, version 0.0.4.
void km_metrics_write(const km_hub *hub, km_buffer *text);

#endif
