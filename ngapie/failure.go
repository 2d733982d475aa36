package ngapie

import "github.com/pdusm/pdusm/session"

// SetupFailure is the PDU Session Resource Setup Unsuccessful Transfer (TS 38.413 9.3.4.16), with which
// the AN refuses a SetupRequest.
type SetupFailure struct {
	Cause session.NGAPCause
}

var setupFailure = causeTransfer{name: "setup failure", diagnostics: true}

// ParseSetupFailure reads a SetupFailure.
func ParseSetupFailure(data []byte) (SetupFailure, error) {
	cause, err := setupFailure.parse(data)
	return SetupFailure{cause}, err
}

// AppendBinary appends the transfer to dst.
func (t SetupFailure) AppendBinary(dst []byte) ([]byte, error) {
	return setupFailure.append(dst, t.Cause)
}

// String describes the transfer for a log.
func (t SetupFailure) String() string { return setupFailure.line(t.Cause) }

// PathSwitchSetupFailure is the Path Switch Request Setup Failed Transfer (TS 38.413 9.3.4.15): the
// target of an Xn handover could not take the session.
type PathSwitchSetupFailure struct {
	Cause session.NGAPCause
}

var pathSwitchSetupFailure = causeTransfer{name: "path switch setup failure"}

// ParsePathSwitchSetupFailure reads a PathSwitchSetupFailure.
func ParsePathSwitchSetupFailure(data []byte) (PathSwitchSetupFailure, error) {
	cause, err := pathSwitchSetupFailure.parse(data)
	return PathSwitchSetupFailure{cause}, err
}

// AppendBinary appends the transfer to dst.
func (t PathSwitchSetupFailure) AppendBinary(dst []byte) ([]byte, error) {
	return pathSwitchSetupFailure.append(dst, t.Cause)
}

// String describes the transfer for a log.
func (t PathSwitchSetupFailure) String() string { return pathSwitchSetupFailure.line(t.Cause) }

// PathSwitchFailure is the Path Switch Request Unsuccessful Transfer (TS 38.413 9.3.4.20), with which
// the SMF refuses a PathSwitchRequest.
type PathSwitchFailure struct {
	Cause session.NGAPCause
}

var pathSwitchFailure = causeTransfer{name: "path switch failure"}

// ParsePathSwitchFailure reads a PathSwitchFailure.
func ParsePathSwitchFailure(data []byte) (PathSwitchFailure, error) {
	cause, err := pathSwitchFailure.parse(data)
	return PathSwitchFailure{cause}, err
}

// AppendBinary appends the transfer to dst.
func (t PathSwitchFailure) AppendBinary(dst []byte) ([]byte, error) {
	return pathSwitchFailure.append(dst, t.Cause)
}

// String describes the transfer for a log.
func (t PathSwitchFailure) String() string { return pathSwitchFailure.line(t.Cause) }

// HandoverAllocationFailure is the Handover Resource Allocation Unsuccessful Transfer (TS 38.413
// 9.3.4.19): the target of an N2 handover could not take the session.
type HandoverAllocationFailure struct {
	Cause session.NGAPCause
}

var handoverAllocationFailure = causeTransfer{name: "handover allocation failure", diagnostics: true}

// ParseHandoverAllocationFailure reads a HandoverAllocationFailure.
func ParseHandoverAllocationFailure(data []byte) (HandoverAllocationFailure, error) {
	cause, err := handoverAllocationFailure.parse(data)
	return HandoverAllocationFailure{cause}, err
}

// AppendBinary appends the transfer to dst.
func (t HandoverAllocationFailure) AppendBinary(dst []byte) ([]byte, error) {
	return handoverAllocationFailure.append(dst, t.Cause)
}

// String describes the transfer for a log.
func (t HandoverAllocationFailure) String() string { return handoverAllocationFailure.line(t.Cause) }

// HandoverPreparationFailure is the Handover Preparation Unsuccessful Transfer (TS 38.413 9.3.4.18),
// with which the SMF tells the source of an N2 handover that the session does not move.
type HandoverPreparationFailure struct {
	Cause session.NGAPCause
}

var handoverPreparationFailure = causeTransfer{name: "handover preparation failure"}

// ParseHandoverPreparationFailure reads a HandoverPreparationFailure.
func ParseHandoverPreparationFailure(data []byte) (HandoverPreparationFailure, error) {
	cause, err := handoverPreparationFailure.parse(data)
	return HandoverPreparationFailure{cause}, err
}

// AppendBinary appends the transfer to dst.
func (t HandoverPreparationFailure) AppendBinary(dst []byte) ([]byte, error) {
	return handoverPreparationFailure.append(dst, t.Cause)
}

// String describes the transfer for a log.
func (t HandoverPreparationFailure) String() string { return handoverPreparationFailure.line(t.Cause) }

// ModifyFailure is the PDU Session Resource Modify Unsuccessful Transfer (TS 38.413 9.3.4.17), with which
// the AN refuses a ModifyRequest.
type ModifyFailure struct {
	Cause session.NGAPCause
}

var modifyFailure = causeTransfer{name: "modify failure", diagnostics: true}

// ParseModifyFailure reads a ModifyFailure.
func ParseModifyFailure(data []byte) (ModifyFailure, error) {
	cause, err := modifyFailure.parse(data)
	return ModifyFailure{cause}, err
}

// AppendBinary appends the transfer to dst.
func (t ModifyFailure) AppendBinary(dst []byte) ([]byte, error) {
	return modifyFailure.append(dst, t.Cause)
}

// String describes the transfer for a log.
func (t ModifyFailure) String() string { return modifyFailure.line(t.Cause) }

// ModifyIndicationFailure is the PDU Session Resource Modify Indication Unsuccessful Transfer (TS 38.413
// 9.3.4.22), with which the SMF refuses a ModifyIndication.
type ModifyIndicationFailure struct {
	Cause session.NGAPCause
}

var modifyIndicationFailure = causeTransfer{name: "modify indication failure"}

// ParseModifyIndicationFailure reads a ModifyIndicationFailure.
func ParseModifyIndicationFailure(data []byte) (ModifyIndicationFailure, error) {
	cause, err := modifyIndicationFailure.parse(data)
	return ModifyIndicationFailure{cause}, err
}

// AppendBinary appends the transfer to dst.
func (t ModifyIndicationFailure) AppendBinary(dst []byte) ([]byte, error) {
	return modifyIndicationFailure.append(dst, t.Cause)
}

// String describes the transfer for a log.
func (t ModifyIndicationFailure) String() string { return modifyIndicationFailure.line(t.Cause) }
