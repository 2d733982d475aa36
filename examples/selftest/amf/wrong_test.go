package amf

import (
	"bytes"
	"strings"
	"testing"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// edits turn the AMF into another, by changing what it sends. Each may be nil.
type edits struct {
	body   func(*sbimsg.Message) // of a request or a response
	action func(paging.Action) paging.Action
}

func (e edits) amf(net *flowtest.AMFNetwork) flowtest.AMF {
	return editedAMF{New(editedNetwork{net, e}), e}
}

func (e edits) edit(m sbimsg.Message) sbimsg.Message {
	if e.body != nil {
		e.body(&m)
	}
	return m
}

type editedNetwork struct {
	Network
	edits
}

func (n editedNetwork) Send(r flowtest.Request) {
	r.Message = n.edit(r.Message)
	n.Network.Send(r)
}

func (n editedNetwork) Do(a paging.Action, payloads ...flowtest.Payload) {
	if n.action != nil {
		a = n.action(a)
	}
	n.Network.Do(a, payloads...)
}

type editedAMF struct {
	*AMF
	edits
}

func (a editedAMF) Serve(r flowtest.Request) error {
	reply := r.Reply
	r.Reply = func(m sbimsg.Message) error { return reply(a.edit(m)) }
	return a.AMF.Serve(r)
}

func onN11(text, replacement string) edits {
	return edits{body: func(m *sbimsg.Message) { m.Body = bytes.ReplaceAll(m.Body, []byte(text), []byte(replacement)) }}
}

func onAction[A paging.Action](edit func(*A)) edits {
	return edits{action: func(action paging.Action) paging.Action {
		if a, ok := action.(A); ok {
			edit(&a)
			return a
		}
		return action
	}}
}

// wrongAMFs each have one field wrong. The key is what the failure must say.
var wrongAMFs = map[string]edits{
	"n2SmInfoType: wanted PDU_RES_SETUP_FAIL, got PDU_RES_SETUP_RSP": onN11("PDU_RES_SETUP_FAIL", "PDU_RES_SETUP_RSP"),
	"toBeSwitched and failedToBeSwitched: wanted true and false":     onN11(`"toBeSwitched":true`, `"toBeSwitched":false`),
	"hoState: wanted PREPARED, got PREPARING":                        onN11(`"PREPARED"`, `"PREPARING"`),
	"neither the UE nor the AN has sent what it passes on":           onN11(`"CANCELLED"`, `"COMPLETED"`),
	"TAI of ueLocation: wanted 001-01-000001, got 001-01-000009":     onN11(`"tac":"000001"`, `"tac":"000009"`),
	"presenceInLadn: wanted":                                         onN11(`"presenceInLadn"`, `"ofNoMeaning"`),
	"guami: wanted":                                                  onN11(`"guami"`, `"ofNoMeaning"`),
	"cause with status 202: wanted one of":                           onN11("ATTEMPTING_TO_REACH_UE", "N1_N2_TRANSFER_INITIATED"),
	"n1n2MsgDataUri: wanted http://amf1.example/transfers/":          onN11("/transfers/", "/elsewhere/"),
	"Location of a 202: wanted a URI, got none":                      {body: func(m *sbimsg.Message) { m.Location = "" }},
	"it goes to an AN that has no UE context":                        onAction(func(d *paging.Deliver) { d.InitialContext = false }),
	"a second Initial Context Setup":                                 onAction(func(d *paging.Deliver) { d.InitialContext = d.N2 != 0 }),
	"a connection that has ended":                                    onAction(func(a *paging.ServiceAccept) { a.Link += 2 }),
	"PDU session status: wanted one with {5}":                        onAction(func(a *paging.ServiceAccept) { a.Status.IDs = 0 }),
	"PDU session reactivation result: wanted one":                    onAction(func(a *paging.ServiceAccept) { a.Reactivation = paging.List{} }),
	"the wrong accept for a RegistrationRequest":                     onAction(func(a *paging.ServiceAccept) { a.Registration = false }),
	"Paging Origin: wanted none":                                     onAction(func(p *paging.Page) { p.For = session.AccessNon3GPP }),
	"Access type: wanted non-3gpp, got 3gpp":                         onAction(func(n *paging.Notification) { n.For = n.Over }),
}

func TestEachWrongFieldIsNamedWithItsClause(t *testing.T) {
	for want, wrong := range wrongAMFs {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			for _, r := range play(t, flowtest.Options{AMF: wrong.amf, ClausesOnly: true}) {
				if r.Failure == nil {
					continue
				}
				text := r.Failure.Error()
				if last := text[strings.LastIndex(text, "\n"):]; strings.Contains(last, want) && strings.Contains(last, "(TS ") {
					return
				}
			}
			t.Error("no built-in scenario says so")
		})
	}
}
