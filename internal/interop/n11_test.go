package interop

import (
	"io"
	"testing"
	"time"

	"github.com/free5gc/openapi"
	"github.com/free5gc/openapi/models"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// TestN11AgreesWithFree5GC checks that each body means the same after free5GC has read and written it.
func TestN11AgreesWithFree5GC(t *testing.T) {
	sbiSeed(t)
	relay := newN11Relay(t)
	for name, check := range map[string]func(*n11Relay, sbiDraw){
		"update": n11Update, "transfer": n11Transfer, "transfer failure": n11Failure, "watch": n11Watch, "status": n11Status,
	} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) { check(relay, sbiDraw{t}) }))
	}
}

func (d sbiDraw) refusal() error {
	_, malformed := sbimsg.ParseUpdate(d.malformedUpdate(), 1)
	return sbiOneOf[error](d, malformed, upcnx.ErrReleased, io.ErrClosedPipe,
		&sbimsg.ProblemDetails{Status: sbiOneOf[session.Status](d, 413, 415, 429, 503), Detail: "why"})
}

func n11Update(relay *n11Relay, d sbiDraw) {
	request := n11Must(sbimsg.BuildUpdate(d.update()))
	answer := n11Must(sbimsg.BuildUpdateReply(d.updateReply(), sbimsg.UpdateReplyParams{N1: sbiMaybe(d, d.payload())}))
	answer = sbiOneOf(d, answer, answer, sbimsg.BuildUpdateError(d.refusal()))
	if answer.Status == 504 { // the client has no model for it, and hands on the bytes
		answer = sbimsg.BuildUpdateError(&sbimsg.ProblemDetails{Status: 503})
	}
	theirs := relay.update(d, request, func(theirs sbimsg.Message) sbimsg.Message {
		want, wantErr := sbimsg.ParseUpdate(request, 1)
		got, err := sbimsg.ParseUpdate(theirs, 1)
		got.JSON = want.JSON
		require.Equal(d, wantErr, err) // the container of a path switch is drawn at random
		require.Equal(d, want, got)
		return answer.Multipart()
	})
	require.Equal(d, n11Must(sbimsg.ParseUpdateReply(answer, 1, 2)), n11Must(sbimsg.ParseUpdateReply(theirs, 1, 2)))
}

func n11Transfer(relay *n11Relay, d sbiDraw) {
	request := n11Must(sbimsg.BuildTransfer(d.transfer()))
	answer := n11Must(sbimsg.BuildTransferReply(paging.Reply{Result: d.transferResult()}, n11Location))
	answer = sbiOneOf(d, answer, answer, sbimsg.BuildError(d.refusal()))
	theirs := relay.transfer(d, request, func(theirs sbimsg.Message) sbimsg.Message {
		want, got := n11Must(sbimsg.ParseTransfer(request, 1)), n11Must(sbimsg.ParseTransfer(theirs, 1))
		want.JSON, want.Event.PPI.Set = got.JSON, want.Event.PPI.Value != 0
		require.Equal(d, want, got)
		return answer
	})
	theirs.RetryAfter = answer.RetryAfter // the client hands on no such header
	require.Equal(d, sbimsg.ParseTransferReply(answer), sbimsg.ParseTransferReply(theirs))
	require.Equal(d, answer.Location, theirs.Location)
}

func n11Failure(relay *n11Relay, d sbiDraw) {
	cause, uri := d.transferResult().Cause, d.uri()
	request := n11Must(sbimsg.BuildTransferFailure(paging.TransferFailure{Cause: cause}, uri))
	relay.failure(d, request, func(theirs sbimsg.Message) sbimsg.Message {
		require.Equal(d, sbimsg.TransferFailure{Location: uri, Event: upcnx.TransferFailure{Token: 1, Cause: cause}},
			n11Must(sbimsg.ParseTransferFailure(theirs, 1)))
		return sbiOneOf(d, sbimsg.Message{Status: 204}, sbimsg.BuildError(io.ErrClosedPipe))
	})
}

func n11Status(_ *n11Relay, d sbiDraw) {
	cause := sbiMaybe(d, "REL_DUE_TO_DUPLICATE_SESSION_ID")
	ours := n11Must(sbimsg.BuildStatusNotify(cause))
	read := n11Read[models.SmfPduSessionSmContextStatusNotification](d, ours)
	n11Same(d, ours, read)
	theirs := sbimsg.Message{ContentType: ours.ContentType, Body: n11Must(openapi.Serialize(read, ours.ContentType))}
	require.Equal(d, sbimsg.Status{Released: true, Cause: cause, JSON: theirs.Body}, n11Must(sbimsg.ParseStatusNotify(theirs)))
}

func n11Watch(relay *n11Relay, d sbiDraw) {
	filter := sbiIn(d, session.StatusChange, session.ReachableForData)
	present, next := sbiIn(d, session.Unreachable, session.RegulatoryOnly), sbiIn(d, session.Reachable, session.RegulatoryOnly)
	p := sbimsg.ReportParams{Time: time.Unix(sbiIn[int64](d, 1, 1<<32), 0), Access: sbiIn(d, 0, session.AccessNon3GPP)}
	atSMF := sbimsg.Watch{SUPI: n11SUPI, SMF: d.nf(), CallbackURI: d.uri(), CorrelationID: d.uri()}
	var atAMF sbimsg.Watch

	request := n11Must(sbimsg.BuildWatch(upcnx.WatchReachability{Filter: filter}, &atSMF))
	answer := relay.watch(d, request, func(theirs sbimsg.Message) sbimsg.Message {
		atAMF = n11Must(sbimsg.ParseWatch(theirs)).Watch
		return n11Must(sbimsg.BuildWatchReply(&atAMF, n11Location, present, p))
	})
	require.Nil(d, n11Must(sbimsg.ParseWatchReply(answer, &atSMF)))
	require.Equal(d, atAMF, atSMF)

	request = n11Must(sbimsg.BuildReachabilityReport(paging.ReachabilityReport{Reachability: next}, &atAMF, p))
	relay.report(d, request, func(theirs sbimsg.Message) sbimsg.Message {
		require.Equal(d, upcnx.ReachabilityReport{Reachability: next}, n11Must(sbimsg.ParseReachabilityReport(theirs, &atSMF)))
		return sbimsg.Message{Status: 204}
	})
	require.True(d, atAMF.Ended && atSMF.Ended)
}

// The names of the subscription's enumerations are plain strings to the models, so they are held against the
// constants.
func TestN11WatchHasTheNamesOfFree5GC(t *testing.T) {
	for filter, want := range map[session.ReachabilityFilter]struct {
		name    models.ReachabilityFilter
		trigger models.AmfEventTrigger
	}{
		session.StatusChange:     {models.ReachabilityFilter_REACHABILITY_STATUS_CHANGE, models.AmfEventTrigger_CONTINUOUS},
		session.ReachableForData: {models.ReachabilityFilter_REACHABLE_DL_TRAFFIC, models.AmfEventTrigger_ONE_TIME},
	} {
		w := sbimsg.Watch{SUPI: n11SUPI, SMF: n11SMF, CallbackURI: n11Location, CorrelationID: "1"}
		m := n11Must(sbimsg.BuildWatch(upcnx.WatchReachability{Filter: filter}, &w))
		got := n11Read[models.AmfCreateEventSubscription](t, m).Subscription
		require.Equal(t, models.AmfEventType_REACHABILITY_REPORT, got.EventList[0].Type)
		require.Equal(t, want.name, got.EventList[0].ReachabilityFilter)
		require.Equal(t, want.trigger, got.Options.Trigger)
	}
}

// The two forms that sbimsg avoids for free5GC's sake are indeed lost on it.
func TestN11FormsThatFree5GCCannotRead(t *testing.T) {
	m := n11Must(sbimsg.BuildUpdateReply(upcnx.Reply{Status: 200, State: session.Deactivated}, sbimsg.UpdateReplyParams{}))
	require.Nil(t, n11Read[models.UpdateSmContextResponse200](t, m).JsonData)
	m = m.Multipart()
	require.Equal(t, models.UpCnxState_DEACTIVATED, n11Read[models.UpdateSmContextResponse200](t, m).JsonData.UpCnxState)
	m = m.WithRootType()
	require.Error(t, openapi.Deserialize(new(models.UpdateSmContextResponse200), m.Body, m.ContentType))
}
