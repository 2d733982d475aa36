package main

import (
	"net/http"
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/upcnx"
)

var sessionsByState = prometheus.NewDesc("smf_sessions", "The sessions in each state of the user plane.", []string{"state"}, nil)

func (h *host) metrics() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{h})
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// collector takes the counters from this instance, and the gauges from the store. So the counters of
// several instances add up, and their gauges agree.
type collector struct{ *host }

// Describe announces nothing, so registering does not read the store.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	states := map[string]float64{pending: 0, released: 0}
	for _, s := range []upcnx.State{upcnx.Activated, upcnx.Idle, upcnx.Activating, upcnx.Deactivated} {
		states[s.String()] = 0
	}
	var stored alwayson.Stats
	for _, p := range c.cfg.provisioned {
		r, err := c.sessions.State(c.work, p.ref)
		if err != nil && !isStale(err) {
			out <- prometheus.NewInvalidMetric(sessionsByState, err)
			return
		}
		states[r.state()]++
		if r.state() != released {
			stored.Adopt(r.alwaysOn)
		}
	}
	for state, n := range states {
		out <- prometheus.MustNewConstMetric(sessionsByState, prometheus.GaugeValue, n, state)
	}
	gauges := slices.Collect(stored.All())
	for i, s := range slices.Collect(c.stats.All()) {
		kind := prometheus.CounterValue
		if s.Gauge {
			s, kind = gauges[i], prometheus.GaugeValue
		}
		name := strings.ToLower(strings.ReplaceAll(s.Name, "-", "_"))
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, s.Help, nil, nil), kind, float64(s.Value))
	}
}
