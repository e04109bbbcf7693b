package server

import (
	"context"
	"net/http"
)

// finishImports completes an import that a stop or a kill cut short. If that fails, a periodic task retries and logs
// the error.
func (s *Server) finishImports(ctx context.Context) {
	if unfinished, _ := s.Service.Store.Fleet.HasUnfinishedImport(ctx); !unfinished {
		return
	}
	s.log.Warn("finishing an import that was accepted earlier; requests wait until it is whole")
	if s.Service.FinishImports(ctx) == nil {
		s.log.Info("the import is finished")
	}
}

// holdUntil keeps requests from seeing half an import. The health checks are answered meanwhile.
func holdUntil(imported <-chan struct{}, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/healthz" && r.URL.Path != "/readyz" {
			select {
			case <-imported:
			case <-r.Context().Done():
				panic(http.ErrAbortHandler)
			}
		}
		next.ServeHTTP(w, r)
	})
}
