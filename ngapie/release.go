package ngapie

import (
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// ReleaseCommand is the PDU Session Resource Release Command Transfer (TS 38.413 9.3.4.12), with which
// the SMF has the AN release the resources of a session.
type ReleaseCommand struct {
	Cause session.NGAPCause
}

var releaseCommand = causeTransfer{name: "release command"}

// ParseReleaseCommand reads a ReleaseCommand.
func ParseReleaseCommand(data []byte) (ReleaseCommand, error) {
	cause, err := releaseCommand.parse(data)
	return ReleaseCommand{cause}, err
}

// AppendBinary appends the transfer to dst.
func (t ReleaseCommand) AppendBinary(dst []byte) ([]byte, error) {
	return releaseCommand.append(dst, t.Cause)
}

// String describes the transfer for a log.
func (t ReleaseCommand) String() string { return releaseCommand.line(t.Cause) }

// ReleaseResponse is the PDU Session Resource Release Response Transfer (TS 38.413 9.3.4.21), with which
// the AN confirms a ReleaseCommand.
type ReleaseResponse struct{}

const releaseResponse = "release response"

// ParseReleaseResponse reads a ReleaseResponse.
func ParseReleaseResponse(data []byte) (t ReleaseResponse, err error) {
	r := per.NewReader(data)
	end(&r, begin(&r, "preamble", 1))
	return t, finish(&r, releaseResponse, &t)
}

// AppendBinary appends the transfer to dst.
func (ReleaseResponse) AppendBinary(dst []byte) ([]byte, error) {
	w := per.NewWriter(dst)
	w.Sequence(noExtensions)
	return w.Bytes(), nil
}

// String describes the transfer for a log.
func (ReleaseResponse) String() string { return releaseResponse }

// NotifyReleased is the PDU Session Resource Notify Released Transfer (TS 38.413 9.3.4.13): the AN has
// released the resources of a session on its own.
type NotifyReleased struct {
	Cause session.NGAPCause
}

var notifyReleased = causeTransfer{name: "notify released"}

// ParseNotifyReleased reads a NotifyReleased.
func ParseNotifyReleased(data []byte) (NotifyReleased, error) {
	cause, err := notifyReleased.parse(data)
	return NotifyReleased{cause}, err
}

// AppendBinary appends the transfer to dst.
func (t NotifyReleased) AppendBinary(dst []byte) ([]byte, error) {
	return notifyReleased.append(dst, t.Cause)
}

// String describes the transfer for a log.
func (t NotifyReleased) String() string { return notifyReleased.line(t.Cause) }
