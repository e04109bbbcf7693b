package web

import "headend/internal/metering"

type tokensPage struct {
	metering.Page[metering.Token]
	// Created is the token that was just added. Its secret is shown only this once.
	Created metering.Token
}

func showTokens(req *pageRequest, made metering.Token, failure error) error {
	tokens, err := req.caller.Tokens(req.ctx, req.paging())
	if err != nil {
		return err
	}
	return req.renderOutcome("admin_tokens", tokensPage{tokens, made}, failure)
}

func addToken(req *pageRequest) error {
	made, err := req.caller.AddToken(req.ctx, req.value("name"), metering.Role(req.value("role")))
	if err != nil {
		return showTokens(req, metering.Token{}, err)
	}
	return showTokens(req, made, nil)
}
