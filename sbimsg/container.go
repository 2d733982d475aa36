package sbimsg

import (
	"cmp"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/jsondoc"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// syntaxError is the cause transfer-syntax-error (TS 38.413 9.3.1.2).
const syntaxError = session.NGAPCause(session.GroupProtocol) << 8

// fromSMF holds the types of container that an SMF sends.
var fromSMF = []session.N2Type{
	session.N2SetupRequest, session.N2ModifyRequest, session.N2ModifyConfirm, session.N2ModifyIndicationFailure,
	session.N2ReleaseCommand, session.N2PathSwitchAcknowledge, session.N2PathSwitchFailure,
	session.N2HandoverCommand, session.N2HandoverPreparationFailure,
}

// typeToSend returns the type of a message's container, from the one that the action names, and from the host's own
// container and its type. The host cannot change a type that is named, since the connection waits for the answer to it.
func typeToSend(named session.N2Type, own []byte, ownType session.N2Type) (session.N2Type, error) {
	t := cmp.Or(ownType, named)
	switch {
	case len(own) == 0 && ownType == 0:
		return named, nil
	case len(own) == 0:
		return 0, check.Invalid("N2", "", "the host's "+ownType.String()+", since N2Type is set")
	case named != 0 && t != named:
		return 0, check.Invalid("N2Type", t, named.String()+", which the action names, or none")
	case !slices.Contains(fromSMF, t):
		return 0, check.Invalid("N2Type", t, "the type of the container in N2, one that an SMF sends")
	}
	return t, nil
}

// container returns the N2 container that a names, or nil if it names none.
func container(a *upcnx.Reply) ([]byte, error) {
	t, ctx, changes := a.N2, a.Context, a.Changes
	switch {
	case ctx == nil && (t == session.N2SetupRequest || t == session.N2PathSwitchAcknowledge || t == session.N2ModifyConfirm):
		return nil, check.Invalid("Context", "nil", "the session's, for "+t.String())
	case changes == nil && t == session.N2ModifyRequest:
		return nil, check.Invalid("Changes", "nil", "the content of "+t.String())
	}
	cause := cmp.Or(a.NGAPCause, session.NGAPUnspecified)
	switch t {
	case 0:
		return nil, nil
	case session.N2SetupRequest:
		return ngapie.SetupRequest{
			AMBR: ctx.AMBR, Tunnel: ctx.Uplink, Additional: ctx.FurtherUplinks, Type: ctx.Type, Security: ctx.Security, Flows: ctx.Flows,
			DirectForwarding: a.Path == upcnx.DirectPath, NoForwarding: a.Path == upcnx.NoPath,
		}.AppendBinary(make([]byte, 0, 64))
	case session.N2ModifyRequest:
		request := ngapie.ModifyRequest{AMBR: changes.AMBR, Flows: changes.Flows}
		for qfi := range changes.Remove.All() {
			request.Released = append(request.Released, ngapie.FailedFlow{QFI: qfi, Cause: session.NGAPNormalRelease})
		}
		return request.AppendBinary(nil)
	case session.N2ModifyConfirm:
		return modifyConfirm(a).AppendBinary(nil)
	case session.N2ModifyIndicationFailure:
		return ngapie.ModifyIndicationFailure{Cause: cause}.AppendBinary(nil)
	case session.N2ReleaseCommand:
		return ngapie.ReleaseCommand{Cause: cause}.AppendBinary(nil)
	case session.N2PathSwitchAcknowledge:
		// With the indication the target corrects the one that it has from the source (TS 33.501 6.6.1).
		acknowledge := ngapie.PathSwitchAcknowledge{Tunnel: ctx.Uplink, Security: ctx.Security}
		copy(acknowledge.Additional[:], pairsFor(a.Split, ctx))
		return acknowledge.AppendBinary(nil)
	case session.N2PathSwitchFailure:
		return ngapie.PathSwitchFailure{Cause: cause}.AppendBinary(nil)
	case session.N2HandoverCommand:
		return ngapie.NewHandoverCommand(a.Forwarding).AppendBinary(nil)
	case session.N2HandoverPreparationFailure:
		return ngapie.HandoverPreparationFailure{Cause: cause}.AppendBinary(nil)
	}
	return nil, check.Invalid("N2", t, "a container that a connection sends")
}

func qfisOf(flows []ngapie.FailedFlow) (set session.QFISet) {
	for _, f := range flows {
		set = set.With(f.QFI)
	}
	return set
}

// fallbacks returns the flows that were refused for EPS or RAT fallback.
func fallbacks(flows []ngapie.FailedFlow) (set session.QFISet) {
	for _, f := range flows {
		if f.Cause == session.NGAPVoiceFallback {
			set = set.With(f.QFI)
		}
	}
	return set
}

// writeNGAPCause writes NgApCause (TS 29.571 5.4.4.12), which numbers the groups from 0.
func writeNGAPCause(w *writer, name string, c session.NGAPCause) {
	if c != 0 {
		w.Open(name)
		w.Int("group", int64(c.Group())-1)
		w.Int("value", int64(c.Value()))
		w.Close()
	}
}

// ngapCause also reads the causes of Open5GS, which numbers the groups from 1, wherever that shows: the
// transport group has two causes only, and there is no group 5. A faulty cause is an unspecified one.
func ngapCause(v value) session.NGAPCause {
	if absent(v) {
		return 0
	}
	group, groupOK := integer(v.Get("group"))
	cause, causeOK := integer(v.Get("value"))
	switch {
	case v.Kind() != jsondoc.Object, !groupOK, !causeOK, group < 0, group > 5, cause < 0, cause > 255:
		return session.NGAPUnspecified
	case group == 1 && cause > 1, group == 5:
		return session.NGAPGroup(group).Cause(uint8(cause))
	default:
		return session.NGAPGroup(group + 1).Cause(uint8(cause))
	}
}

// containerType returns the type of a container from an SMF, which may have left out its name. Then only a
// setup request is told apart, since it alone has the AMF page.
func containerType(name string, data []byte) session.N2Type {
	if name != "" {
		return n2Named(name)
	}
	if _, err := ngapie.ParseSetupRequest(data); err == nil {
		return session.N2SetupRequest
	}
	return session.N2Other
}
