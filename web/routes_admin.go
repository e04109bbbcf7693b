package web

import (
	"context"

	"headend/internal/metering"
	"headend/internal/service"
)

// adminRoutes are the pages for administration, a user's own password, and the API's reference.
func adminRoutes(r routes) {
	r.get("/admin/users", listUsers)
	r.post("/admin/users", saveUser)
	r.post("/admin/users/{id}/delete", removeThenShow("/admin/users", service.Caller.DeleteUser))
	r.get("/admin/tokens", func(req *pageRequest) error { return showTokens(req, metering.Token{}, nil) })
	r.post("/admin/tokens", addToken)
	r.post("/admin/tokens/{id}/delete", removeThenShow("/admin/tokens", service.Caller.RevokeToken))
	r.get("/admin/modems", listPools)
	r.post("/admin/modems", savePool)
	r.post("/admin/modems/{id}/delete", removeThenShow("/admin/modems", service.Caller.DeleteModemPool))
	r.get("/admin/notifications", listDestinations)
	r.post("/admin/notifications", saveDestination)
	r.post("/admin/notifications/{id}/delete", removeThenShow("/admin/notifications", service.Caller.DeleteDestination))
	r.get("/admin/deliveries", listDeliveries)
	r.post("/admin/deliveries/{id}/replay", replayDelivery)
	r.get("/admin/log", listEdits)
	r.get("/account", showAccount)
	r.post("/account", changePassword)
	r.get("/reference", showReference)
}

func removeThenShow(list string, remove func(service.Caller, context.Context, string) error) handler {
	return func(req *pageRequest) error {
		if err := remove(req.caller, req.ctx, req.pathID()); err != nil {
			return err
		}
		return req.redirect(list, req.locale.T("%s is no longer in use.", req.pathID()))
	}
}
