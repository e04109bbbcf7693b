package web

import "headend/internal/metering"

type tokensPage struct {
	metering.Page[metering.Token]
	// Made is the token that was just made, whose secret is shown this once.
	Made metering.Token
}

func showTokens(v *visit, made metering.Token, failure error) error {
	tokens, err := v.caller.Tokens(v.ctx, v.paging())
	if err != nil {
		return err
	}
	return v.renderOutcome("admin_tokens", tokensPage{tokens, made}, failure)
}

func addToken(v *visit) error {
	made, err := v.caller.AddToken(v.ctx, v.value("name"), metering.Role(v.value("role")))
	if err != nil {
		return showTokens(v, metering.Token{}, err)
	}
	return showTokens(v, made, nil)
}
