package paging

// Table is what the tests of the manual and of the scenarios need of a part's table.
type Table interface {
	States() []string
	Diagram() (string, error)
}

// Tables are the tables of all parts that have states.
var Tables = map[string]Table{
	"connection": connectionTable, "serviceRequest": serviceTable, "pagingProcedure": pagingTable,
	"deferredPage": deferredTable, "contextTransfer": contextTable,
	"anResources": resourcesTable, "accessChange": moveTable, "smfUpdates": attemptTable,
}

// ShowStates calls show with the name of each part that has a table, and the number of its present state.
func (u *UE) ShowStates(show func(part string, state uint8)) {
	show("pagingProcedure", uint8(u.pagingProcedure.state))
	show("deferredPage", uint8(u.deferredPage.state))
	show("contextTransfer", uint8(u.contextTransfer.state))
	for _, a := range bothAccesses {
		show("connection", uint8(u.connections.on(a).state))
		show("serviceRequest", uint8(u.serviceRequests.on(a).state))
	}
	for sc := range u.sessions.all() {
		show("anResources", uint8(sc.an.on3GPP.state))
		show("anResources", uint8(sc.an.onNon3GPP.state))
		show("accessChange", uint8(sc.move.state))
		show("smfUpdates", uint8(sc.updates.first.state))
	}
}
