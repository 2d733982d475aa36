package flowtest

import (
	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/upcnx"
)

// Request is an HTTP request on N11, to the host or from it.
type Request struct {
	Method, URI string // the URI is absolute
	Message     sbimsg.Message
	// Reply takes the response, at once or during a later call. A host calls it once for each request that it
	// serves. In a request of its own it may be nil, and is never called if the request or the response is lost; its
	// error fails the scenario.
	Reply func(sbimsg.Message) error
}

// Configurer is an [SMF] or an [AMF] that takes the settings of a scenario. Without it, a scenario that has one
// for that node is skipped.
type Configurer interface {
	// Configure comes first, and only if there is such a setting.
	Configure(Settings) error
}

// Settings are those of a scenario's config lines. Any that it does not name are the library's defaults.
type Settings struct {
	// Values has the settings for this node as they are written, such as "guard": "5s".
	Values map[string]string
	// The rest says the same for a host that uses the machines and pfcpmsg.
	SMF                               upcnx.Config
	AMF                               paging.Config
	DropWithNOCP, OneOctetApplyAction bool
}

func configure(c Configurer) func(sim.Settings) error {
	return func(s sim.Settings) error { return c.Configure(Settings(s)) }
}
