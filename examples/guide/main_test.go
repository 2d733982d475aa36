package main

func Example() {
	main()
	// Output:
	// 0s SMF <- DownlinkData ref=1 qfi=1
	// 0s SMF   -> Acknowledge ref=1
	// 0s SMF   -> Transfer token=1 PDU_RES_SETUP_REQ arp=8 5qi=9
	// 0s AMF <- Transfer session=5 ref=1 PDU_RES_SETUP_REQ arp=8 5qi=9
	// 0s AMF   -> Reply ref=1 202 ATTEMPTING_TO_REACH_UE
	// 0s AMF   -> Page 1/3 for=3gpp
	// 0s SMF <- TransferAnswer token=1 202 ATTEMPTING_TO_REACH_UE
	// 4s AMF <- Tick
	// 4s AMF   -> Page 2/3 for=3gpp
	// 4s AMF <- ServiceRequest 3gpp link=2 mobile-terminated
	// 4s AMF   -> Free ref=1 discarded
	// 4s AMF   -> Update session=5 token=1 activate 3gpp
	// 4s SMF <- Activate ref=2 3gpp
	// 4s SMF   -> Reply ref=2 200 ACTIVATING PDU_RES_SETUP_REQ
	// 4s AMF <- UpdateAnswer token=1 200 ACTIVATING PDU_RES_SETUP_REQ ref=2
	// 4s AMF   -> Deliver session=5 link=2 ref=2 PDU_RES_SETUP_REQ initial-context
	// 4s AMF   -> Free ref=2 delivered
	// 4s AMF   -> ServiceAccept link=2 paged
	// 4s AMF <- SetupResponse link=2 up={5}
	// 4s AMF   -> Update session=5 token=2 set-up 3gpp ref=3
	// 4s SMF <- SetupResponse ref=3 192.0.2.10/0x2 3gpp
	// 4s SMF   -> UpdateDownlink token=2 forward 192.0.2.10/0x2
	// 4s SMF <- DownlinkUpdated token=2 accepted
	// 4s SMF   -> Reply ref=3 200 ACTIVATED
	// 4s AMF <- UpdateAnswer token=2 200 ACTIVATED
	// 4s AMF   -> Free ref=3 delivered
}
