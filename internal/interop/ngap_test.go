package interop

import (
	"encoding"
	"flag"
	"reflect"
	"testing"

	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/ie"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pdusm/pdusm/ngapie"
)

func TestNGAPAgreesWithFree5GC(t *testing.T) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		require.NoError(t, seed.Set("38413"))
		t.Cleanup(func() { require.NoError(t, seed.Set("0")) })
	}

	ngapAgree(t, ngapie.ParseSetupRequest, ngapDraw.setupRequest)
	ngapAgree(t, ngapie.ParseSetupResponse, ngapDraw.setupResponse)
	ngapAgree(t, ngapie.ParseModifyRequest, ngapDraw.modifyRequest)
	ngapAgree(t, ngapie.ParseModifyResponse, ngapDraw.modifyResponse)
	ngapAgree(t, ngapie.ParseNotify, ngapDraw.notify)
	ngapAgree(t, ngapie.ParseModifyIndication, ngapDraw.modifyIndication)
	ngapAgree(t, ngapie.ParseModifyConfirm, ngapDraw.modifyConfirm)
	ngapAgree(t, ngapie.ParsePathSwitchRequest, ngapDraw.pathSwitchRequest)
	ngapAgree(t, ngapie.ParsePathSwitchAcknowledge, ngapDraw.pathSwitchAcknowledge)
	ngapAgree(t, ngapie.ParseHandoverRequired, ngapDraw.handoverRequired)
	ngapAgree(t, ngapie.ParseHandoverAcknowledge, ngapDraw.handoverAcknowledge)
	ngapAgree(t, ngapie.ParseHandoverCommand, ngapDraw.handoverCommand)
	ngapAgree(t, ngapie.ParseReleaseResponse,
		func(ngapDraw) (ngapie.ReleaseResponse, *ie.PDUSessionResourceReleaseResponseTransfer) {
			return ngapie.ReleaseResponse{}, &ie.PDUSessionResourceReleaseResponseTransfer{}
		})

	ngapAgreeOnCause[ie.PDUSessionResourceSetupUnsuccessfulTransfer](t, ngapie.ParseSetupFailure)
	ngapAgreeOnCause[ie.PDUSessionResourceModifyUnsuccessfulTransfer](t, ngapie.ParseModifyFailure)
	ngapAgreeOnCause[ie.PDUSessionResourceModifyIndicationUnsuccessfulTransfer](t, ngapie.ParseModifyIndicationFailure)
	ngapAgreeOnCause[ie.PDUSessionResourceReleaseCommandTransfer](t, ngapie.ParseReleaseCommand)
	ngapAgreeOnCause[ie.PDUSessionResourceNotifyReleasedTransfer](t, ngapie.ParseNotifyReleased)
	ngapAgreeOnCause[ie.PathSwitchRequestSetupFailedTransfer](t, ngapie.ParsePathSwitchSetupFailure)
	ngapAgreeOnCause[ie.PathSwitchRequestUnsuccessfulTransfer](t, ngapie.ParsePathSwitchFailure)
	ngapAgreeOnCause[ie.HandoverResourceAllocationUnsuccessfulTransfer](t, ngapie.ParseHandoverAllocationFailure)
	ngapAgreeOnCause[ie.HandoverPreparationUnsuccessfulTransfer](t, ngapie.ParseHandoverPreparationFailure)
}

// ngapPeer is a pointer to one of free5gc's transfers.
type ngapPeer[T any] interface {
	*T
	Write(*aper.PerBitData) error
	Read(*aper.PerBitData) error
}

// ngapAgree checks that both sides write the same bytes for the same values and read each other's, and
// that ngapie reads those values from among the extras that it has no fields for.
func ngapAgree[Ours encoding.BinaryAppender, Theirs any, P ngapPeer[Theirs]](
	t *testing.T, parse func([]byte) (Ours, error), draw func(ngapDraw) (Ours, P),
) {
	name := reflect.TypeFor[Ours]().Name()
	weRead := func(t *rapid.T, ours Ours, theirs P) []byte {
		data, err := ie.MarshalBinary(theirs)
		require.NoError(t, err)
		got, err := parse(data)
		require.NoError(t, err)
		require.Equal(t, ours, got)
		return data
	}
	t.Run(name+"/both ways", rapid.MakeCheck(func(t *rapid.T) {
		ours, theirs := draw(ngapDraw{T: t})
		data, err := ours.AppendBinary(nil)
		require.NoError(t, err)
		require.Equal(t, weRead(t, ours, theirs), data)
		got := P(new(Theirs))
		require.NoError(t, ie.UnmarshalBinary(data, got))
		weRead(t, ours, got)
	}))
	t.Run(name+"/with extras", rapid.MakeCheck(func(t *rapid.T) {
		ours, theirs := draw(ngapDraw{T: t, extras: true})
		data := weRead(t, ours, theirs)
		_, err := parse(data[:len(data)-1])
		require.Error(t, err, "the extras must be read to their end")
	}))
}

// ngapAgreeOnCause is ngapAgree for the transfers that both sides hold in a struct with a field Cause.
func ngapAgreeOnCause[Theirs any, P ngapPeer[Theirs], Ours encoding.BinaryAppender](
	t *testing.T, parse func([]byte) (Ours, error),
) {
	ngapAgree(t, parse, func(d ngapDraw) (ours Ours, theirs P) {
		theirs = new(Theirs)
		cause, theirCause := d.cause()
		reflect.ValueOf(&ours).Elem().FieldByName("Cause").SetUint(uint64(cause))
		reflect.ValueOf(theirs).Elem().FieldByName("Cause").Set(reflect.ValueOf(theirCause))
		if field := reflect.ValueOf(theirs).Elem().FieldByName("CriticalityDiagnostics"); field.IsValid() {
			field.Set(reflect.ValueOf(d.diagnostics()))
		}
		return ours, theirs
	})
}
