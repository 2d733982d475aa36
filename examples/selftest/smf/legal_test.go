package smf

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// These SMFs do what the specifications allow, and this library does not.

// otherRules has a downlink PDR for each flow, and makes new FARs where the SMF updates its own (TS 29.244 5.2.1). It starts
// from one FAR for all flows, so it splits no session.
type otherRules struct {
	*SMF
	UseDualConnectivity struct{} // this hides the method

	farForEachFlow   bool // from the first modification on
	farForEachTunnel bool
	removesOldFARs   bool

	fars     map[uint32]*farSet // by the SMF's FAR
	lastFAR  uint32
	rewrites map[uint32]rewrite // by sequence number
}

// farSet is what stands for one of the SMF's FARs at the UPF.
type farSet struct {
	pdrs []uint16
	ids  []uint32       // one for each PDR, or one for all
	leg  session.Access // of a multi-access session, whose PDRs lead to a MAR
}

// rewrite is a modification as it is sent, and what it makes of a farSet if it is accepted.
type rewrite struct {
	datagram []byte
	set      *farSet
	ids      []uint32
}

func (o otherRules) smf(net *flowtest.SMFNetwork) flowtest.SMF {
	o.fars, o.rewrites, o.lastFAR = map[uint32]*farSet{}, map[uint32]rewrite{}, 1<<20
	o.SMF = New(rewritingNetwork{net, &o})
	return &o
}

func (o *otherRules) Establish(given flowtest.Session) (flowtest.Handles, error) {
	h, err := o.SMF.Establish(given)
	return o.addPDRs(given, h), err
}

func (o *otherRules) Create(given flowtest.Session, request []byte) (flowtest.Handles, error) {
	h, err := o.SMF.Create(given, request)
	return o.addPDRs(given, h), err
}

func (o *otherRules) addPDRs(given flowtest.Session, h flowtest.Handles) flowtest.Handles {
	h.PDRs = map[session.QFI]uint16{}
	var pdrs []uint16
	for _, f := range given.Flows {
		h.PDRs[f.QFI] = 200 + uint16(f.QFI)
		pdrs = append(pdrs, h.PDRs[f.QFI])
	}
	for access, far := range h.FARs {
		o.fars[far] = &farSet{pdrs: pdrs, ids: []uint32{far}}
		if given.MultiAccess {
			o.fars[far].leg = access
		}
	}
	return h
}

func (o *otherRules) ReceiveN4(datagram []byte) error {
	if response, ok := must(message.Parse(datagram)).(*message.SessionModificationResponse); ok {
		if r, isOpen := o.rewrites[response.Sequence()]; isOpen && must(response.Cause.Cause()) == ie.CauseRequestAccepted {
			r.set.ids = r.ids
		}
		delete(o.rewrites, response.Sequence())
	}
	return o.SMF.ReceiveN4(datagram)
}

type rewritingNetwork struct {
	Network
	rules *otherRules
}

func (n rewritingNetwork) SendN4(datagram []byte) {
	if h := must(message.ParseHeader(datagram)); updatesDownlink(datagram) {
		if _, isRepeat := n.rules.rewrites[h.SequenceNumber]; !isRepeat {
			n.rules.rewrites[h.SequenceNumber] = n.rules.rewrite(h)
		}
		datagram = n.rules.rewrites[h.SequenceNumber].datagram
	}
	n.Network.SendN4(datagram)
}

func (o *otherRules) rewrite(h *message.Header) rewrite {
	ies := must(ie.ParseMultiIEs(h.Payload))
	update, rest := ies[0], slices.Clone(ies[1:])
	set, content := o.fars[must(update.FARID())], update.ChildIEs[1:]
	count := 1
	if o.farForEachFlow && set.leg == 0 {
		count = len(set.pdrs)
	}
	r := rewrite{set: set, ids: set.ids}
	// Only an Update FAR can ask for an end marker.
	parameters, _ := update.UpdateForwardingParameters()
	isSwitch := slices.ContainsFunc(parameters, func(i *ie.IE) bool { return i.Type == ie.PFCPSMReqFlags })
	if isSwitch || count == len(set.ids) && (!o.farForEachTunnel || !update.HasFORW()) {
		for _, id := range set.ids {
			rest = append(rest, ie.NewUpdateFAR(append([]*ie.IE{ie.NewFARID(id)}, content...)...))
		}
	} else {
		r.ids, ies = o.newFARs(set, count, content)
		rest = append(rest, ies...)
	}
	r.datagram = modificationRequest(h.SEID, h.SequenceNumber, rest...)
	return r
}

func (o *otherRules) newFARs(set *farSet, count int, content []*ie.IE) (ids []uint32, ies []*ie.IE) {
	content = replaceIEs(content, ie.UpdateForwardingParameters, func(i *ie.IE) *ie.IE { return ie.NewForwardingParameters(i.ChildIEs...) })
	for range count {
		o.lastFAR++
		ids = append(ids, o.lastFAR)
		ies = append(ies, ie.NewCreateFAR(append([]*ie.IE{ie.NewFARID(o.lastFAR)}, content...)...))
	}
	switch set.leg {
	case session.Access3GPP:
		ies = append(ies, ie.NewUpdateMAR(ie.NewMARID(1), ie.NewUpdateTGPPAccessForwardingActionInformation(ie.NewFARID(ids[0]))))
	case session.AccessNon3GPP:
		ies = append(ies, ie.NewUpdateMAR(ie.NewMARID(1), ie.NewUpdateNonTGPPAccessForwardingActionInformation(ie.NewFARID(ids[0]))))
	default:
		for i, pdr := range set.pdrs {
			ies = append(ies, ie.NewUpdatePDR(ie.NewPDRID(pdr), ie.NewFARID(ids[i%count])))
		}
	}
	for _, old := range set.ids {
		if o.removesOldFARs {
			ies = append(ies, ie.NewRemoveFAR(ie.NewFARID(old)))
		}
	}
	return ids, ies
}

// queriesUsage asks for a usage report before each modification, in a request of its own (TS 29.244 5.2.2.3.1).
type queriesUsage struct{ Network }

func (n queriesUsage) SendN4(datagram []byte) {
	if h := must(message.ParseHeader(datagram)); h.Type == message.MsgTypeSessionModificationRequest {
		n.Network.SendN4(modificationRequest(h.SEID, h.SequenceNumber|1<<23, ie.NewQueryURR(ie.NewURRID(1))))
	}
	n.Network.SendN4(datagram)
}

func TestOtherRulesAtTheUPFPassToo(t *testing.T) {
	for name, smf := range map[string]func(*flowtest.SMFNetwork) flowtest.SMF{
		"a FAR for each tunnel":                   otherRules{farForEachTunnel: true}.smf,
		"a FAR for each tunnel, and the old goes": otherRules{farForEachTunnel: true, removesOldFARs: true}.smf,
		"a FAR for each flow":                     otherRules{farForEachFlow: true}.smf,
		"a FAR for each flow and tunnel":          otherRules{farForEachFlow: true, farForEachTunnel: true, removesOldFARs: true}.smf,
		"a query of usage":                        func(n *flowtest.SMFNetwork) flowtest.SMF { return New(queriesUsage{n}) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, r := range play(t, smf, 20) {
				needsSplit := func(line string) bool { return strings.HasPrefix(line, "gnb splits") }
				omitted := slices.DeleteFunc(r.Omitted, needsSplit)
				if r.Failure != nil || r.Skipped != nil && !slices.Contains(splitScenarios, r.Name) || len(omitted) > 0 {
					t.Errorf("%s: failure: %v, skipped: %v, omitted: %q", r.Name, r.Failure, r.Skipped, r.Omitted)
				}
			}
		})
	}
}

// An SMF need not subscribe to reachability, nor ask to hear of a transfer's failure (TS 29.518 6.1.6.2.18).
func TestAnSMFWithoutCallbacksIsNotBlamedForWhatItCannotHear(t *testing.T) {
	noEventURI := func(_ flowtest.Session, h *flowtest.Handles) { h.EventURI = "" }
	for name, e := range map[string]edits{
		"no EventURI": {handles: noEventURI},
		"no n1n2FailureTxfNotifURI": {request: func(r *flowtest.Request) {
			r.Message.Body = bytes.Replace(r.Message.Body, []byte("n1n2FailureTxfNotifURI"), []byte("ofNoMeaning"), 1)
		}},
	} {
		pardoned, passed := 0, 0
		for _, r := range play(t, e.smf, 20) {
			switch {
			case r.Failure != nil:
				t.Errorf("%s: %s: %v", name, r.Name, r.Failure)
			case strings.Contains(fmt.Sprint(r.Skipped, r.Omitted), "the SMF has "+name):
				pardoned++
			default:
				passed++
			}
		}
		if pardoned == 0 || passed < 140 {
			t.Errorf("%s: %d are pardoned, and %d pass", name, pardoned, passed)
		}
	}
}

// withTimers has timers and retries of its own, whatever a scenario sets.
type withTimers struct {
	*SMF
	set func(*upcnx.Config)
}

func (s withTimers) Configure(settings flowtest.Settings) error {
	s.set(&settings.SMF)
	return s.SMF.Configure(settings)
}

func TestClausesOnlyAllowsAnyTimersAndRetries(t *testing.T) {
	for name, set := range map[string]func(*upcnx.Config){
		"slow": func(c *upcnx.Config) {
			c.AnswerWait, c.PagingWait, c.Guard, c.Block = 45*time.Second, 5*time.Minute, 20*time.Second, 2*time.Minute
			c.Backoff, c.MaxBackoff, c.Retries = 15*time.Minute, 30*time.Minute, 9
		},
		"quick, without retries": func(c *upcnx.Config) {
			c.AnswerWait, c.PagingWait, c.Guard, c.Block = 3*time.Second, 40*time.Second, 1500*time.Millisecond, 2*time.Second
			c.Backoff, c.MaxBackoff, c.Retries = 2*time.Second, 5*time.Second, -1
		},
	} {
		t.Run(name, func(t *testing.T) {
			smf := func(net *flowtest.SMFNetwork) flowtest.SMF {
				s := New(net)
				set(&s.settings.SMF)
				return withTimers{s, set}
			}
			if !slices.ContainsFunc(must(flowtest.Play(flowtest.Options{SMF: smf})), func(r flowtest.Result) bool { return r.Failure != nil }) {
				t.Error("these timers pass without the option too")
			}
			judged := 0
			for _, r := range must(flowtest.Play(flowtest.Options{SMF: smf, ClausesOnly: true})) {
				if r.Failure != nil {
					t.Errorf("%s: %v", r.Name, r.Failure)
				}
				if r.Skipped == nil {
					judged++
				}
			}
			if judged < 90 {
				t.Errorf("only %d scenarios have a verdict", judged)
			}
		})
	}
}

// closing counts the hosts that are open.
type closing struct {
	flowtest.SMF
	open *int
	err  error
}

func (c closing) Close() error {
	*c.open--
	return c.err
}

func TestEveryHostIsClosedOnce(t *testing.T) {
	var made, open int
	count := func(smf flowtest.SMF, err error) flowtest.SMF {
		made, open = made+1, open+1
		return closing{smf, &open, err}
	}
	// The walks of this one fail, and so are replayed and drawn.
	play(t, func(n *flowtest.SMFNetwork) flowtest.SMF { return count(ownSEID{New(n)}, nil) }, 2)
	play(t, func(n *flowtest.SMFNetwork) flowtest.SMF { return count(New(n), nil) }, 5)
	if made < 300 || open != 0 {
		t.Errorf("of %d hosts, %d are left open", made, open)
	}

	results := play(t, func(n *flowtest.SMFNetwork) flowtest.SMF { return count(New(n), errors.New("a goroutine is left")) }, 1)
	wantText(t, results["basic/wake-up"].Failure, "a goroutine is left")
	wantText(t, results["walk/1"].Failure, "a goroutine is left")
}
