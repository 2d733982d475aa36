package main

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// provisioned is a session of the configuration. What changes about it is in its record.
type provisioned struct {
	supi     string
	id       session.ID
	ref      string // the smContextRef, and the key of the record
	removed  bool   // only the store has it, so the fields below are zero
	address  netip.Addr
	admitted session.Admitted
	faults   []session.Fault // of its subscription
	request  alwayson.Request
	serving  upcnx.Serving
	policy   *upcnx.Config

	tending sync.Mutex // guards the rest
	onUPF   n4Session  // as this instance has last seen it
	checked int        // the association under which the UPF has last shown that it has the session
}

// seid is the SMF's own, which is the same at every instance.
func (p *provisioned) seid() uint64 {
	hash := fnv.New64a()
	hash.Write([]byte(p.ref))
	return hash.Sum64()
}

// outdates names what the configuration says otherwise than when a session was established, if anything.
func (p *provisioned) outdates(r *record) string {
	switch now, then := &p.admitted.Session, r.Context(); {
	case p.removed:
		return "the session is removed"
	case now.DNN != then.DNN || now.SNSSAI != then.SNSSAI:
		return "the DNN or the slice"
	case p.address != r.Address:
		return "the address"
	case now.Flows[0] != then.Flows[0] || now.AMBR != r.AMBR || now.AlwaysOn != then.AlwaysOn:
		return "the QoS or always-on"
	}
	return ""
}

var supiForm = regexp.MustCompile(`^(imsi-[0-9]{5,15}|nai-[\w.@-]+)$`)

// provision admits every session, as if its UE had asked for it (TS 23.502 4.3.2.2.1).
func (c *config) provision() error {
	treatments, err := c.treatments()
	if err != nil {
		return err
	}
	var admission session.SMFPolicy
	policies := map[session.DNN]*upcnx.Config{}
	for i, d := range c.DNNProfiles {
		at := fmt.Sprintf("dnn-profiles[%d]", i)
		treatment, known := treatments[d.N3Tunnel]
		profile := session.Profile{DNN: d.DNN, SNSSAIs: d.Slices, AlwaysOn: d.AlwaysOn, Terms: session.Terms{
			QoS:  session.DefaultQoS{FiveQI: cmp.Or(d.FiveQI, 9), ARP: session.ARP{Priority: cmp.Or(d.ARP, 8)}},
			AMBR: session.Rates{Uplink: cmp.Or(d.Uplink, 100e6), Downlink: cmp.Or(d.Downlink, 100e6)},
		}}
		switch {
		case !known:
			return c.errorf(at+".n3-tunnel", "no N3 tunnel profile has the name %q", d.N3Tunnel)
		case policies[d.DNN] != nil:
			return c.errorf(at+".dnn", "%v has a profile already", d.DNN)
		case profile.QoS.ARP.Validate() != nil:
			return c.errorf(at+".arp", "%w", profile.QoS.ARP.Validate())
		case profile.Validate() != nil:
			return c.errorf(at, "%w", profile.Validate())
		}
		admission.Profiles = append(admission.Profiles, profile)
		policies[d.DNN] = &upcnx.Config{
			N3Profile: treatment, UPFKeepsBuffer: c.UPF.KeepsBuffer,
			AnswerWait: c.Timers.Answer, PagingWait: c.Timers.Paging, Backoff: c.Timers.Backoff,
			DataForwarding: true, DualConnectivity: true,
		}
		if c.UPF.IndirectForwarding {
			policies[d.DNN].IndirectForwarding = c.Timers.Forwarding
		}
	}
	type holder struct {
		dnn     session.DNN
		address netip.Addr
	}
	refs, held := map[string]bool{}, map[holder]bool{}
	for i, s := range c.Sessions {
		p, err := c.admit(i, admission)
		switch {
		case err != nil:
			return err
		case refs[p.ref]:
			return c.errorf(fmt.Sprintf("sessions[%d].id", i), "%s has a session %v already", s.SUPI, s.ID)
		case held[holder{s.DNN, s.Address}]:
			return c.errorf(fmt.Sprintf("sessions[%d].address", i), "another session in %v has %v", s.DNN, s.Address)
		}
		refs[p.ref], held[holder{s.DNN, s.Address}] = true, true
		profile, _ := admission.Profile(p.admitted.Session.DNN, p.admitted.Session.SNSSAI)
		p.policy = policies[profile.DNN]
		c.provisioned = append(c.provisioned, p)
	}
	return nil
}

// treatments returns what each N3 tunnel profile does with downlink data. The empty name is the default.
func (c *config) treatments() (map[string]upcnx.Treatment, error) {
	treatments := map[string]upcnx.Treatment{"": upcnx.BufferNotify}
	for i, p := range c.N3Profiles {
		at := fmt.Sprintf("n3-tunnel-profiles[%d]", i)
		_, twice := treatments[p.Name]
		switch buffer := strings.ToLower(p.Buffer); {
		case twice:
			return nil, c.errorf(at+".name", "%q is listed twice", p.Name)
		case buffer == "upf" && p.Notify:
			treatments[p.Name] = upcnx.BufferNotify
		case buffer == "upf":
			treatments[p.Name] = upcnx.Buffer
		case buffer != "" && buffer != "none":
			return nil, c.errorf(at+".buffer", "got %q, want upf or none", p.Buffer)
		case p.Notify:
			return nil, c.errorf(at+".notify", `needs "buffer: upf": a UPF reports only what it buffers (TS 29.244 8.2.26)`)
		default:
			treatments[p.Name] = upcnx.Drop
		}
	}
	return treatments, nil
}

func (c *config) admit(i int, admission session.SMFPolicy) (*provisioned, error) {
	s, at := c.Sessions[i], fmt.Sprintf("sessions[%d]", i)
	amf := cmp.Or(s.AMF, c.AMFs[0].ID)
	switch {
	case !supiForm.MatchString(s.SUPI):
		return nil, c.errorf(at+".supi", "got %q, want imsi- and 5 to 15 digits, or nai- and a name", s.SUPI)
	case !s.Address.Is4() || !s.Address.IsGlobalUnicast():
		return nil, c.errorf(at+".address", "got %v, want the UE's IPv4 address", s.Address)
	case c.amfs[amf] == "":
		return nil, c.errorf(at+".amf", "%v is not among the amfs", amf)
	}

	// A whole SMF has the route from the AMF, the request from the UE and the subscription from the UDM.
	route := session.Route{
		ID: s.ID, Access: cmp.Or(s.Access, session.Access3GPP), SNSSAI: s.Slice,
		DNN: s.DNN, Selection: session.SelectionVerified,
	}
	subscription, err := c.subscription(s)
	if err != nil {
		return nil, c.errorf(at+".subscription", "%w", err)
	}
	admitted, err := admission.Admit(route, session.SMRequest{Type: session.IPv4}, subscription)
	if err != nil {
		return nil, c.errorf(at+".dnn", "%w", err)
	}
	if static := admitted.Address.IPv4; static.IsValid() && static != s.Address {
		return nil, c.errorf(at+".address", "got %v, but the subscription has %v", s.Address, static)
	}

	p := &provisioned{
		supi: s.SUPI, id: s.ID, ref: s.SUPI + "-" + s.ID.String(), address: s.Address,
		admitted: admitted, faults: subscription.Faults(),
		serving: upcnx.Serving{AMF: amf, PLMN: s.TAI.PLMN, Location: session.Location{TAI: s.TAI}},
	}
	if s.AlwaysOnRequested {
		p.request = alwayson.Requested
	}
	return p, nil
}

// subscription reads the UDM's data of a session, or makes up data that allows just that session.
func (c *config) subscription(s sessionEntry) (session.Subscription, error) {
	path := s.Subscription
	if path == "" {
		allowed := session.DNNConfiguration{Types: session.SubscribedTypes{Default: session.IPv4}}
		return session.Subscription{{SNSSAI: s.Slice, DNNs: map[session.DNN]session.DNNConfiguration{s.DNN: allowed}}}, nil
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(c.name), path)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return session.ParseSubscription(data)
}
