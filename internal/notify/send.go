package notify

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"syscall"
	"time"

	webhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"headend/internal/metering"
	"headend/internal/store"
)

const (
	answerTimeout = 15 * time.Second
	// mostDrained is how much of an answer is read so that its connection can be used again.
	mostDrained = 64 << 10
)

// newClient returns a client that checks each address before it connects. It uses no proxy, since it would then check
// the proxy's address.
func newClient() *http.Client {
	dialer := &net.Dialer{Control: func(_, address string, _ syscall.RawConn) error { return checkResolved(address) }}
	return &http.Client{
		Timeout:       answerTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			DialContext: dialer.DialContext, MaxIdleConnsPerHost: parallelRequests, IdleConnTimeout: time.Minute,
			TLSHandshakeTimeout: answerTimeout,
		},
	}
}

var errGone = metering.Problemf("the destination answered 410 Gone, so nothing more is sent to it; to go on, save it or replay its deliveries")

// send makes one attempt.
func (s *Sender) send(ctx context.Context, to store.Endpoint, n metering.Notification) outcome {
	began, at := time.Now(), s.Now()
	attempt, err := outcome{gone: true}, errGone
	if !to.Gone {
		attempt, err = s.post(ctx, to, n)
	}
	if err != nil {
		attempt.Error, attempt.Translatable = explain(err)
	}
	attempt.At, attempt.DurationSeconds = at.UTC().Truncate(time.Millisecond),
		time.Since(began).Round(time.Millisecond).Seconds()
	return attempt
}

func (s *Sender) post(ctx context.Context, to store.Endpoint, n metering.Notification) (attempt outcome, err error) {
	request, err := s.request(ctx, to, n)
	if err != nil {
		return attempt, err
	}
	response, err := s.client.Do(request)
	if err != nil {
		return attempt, err
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, mostDrained)
	attempt.HTTPStatus, attempt.retryAfter = response.StatusCode, retryAfter(response.Header.Get("Retry-After"), s.Now())
	switch status := response.StatusCode; {
	case status == http.StatusGone:
		attempt.gone, err = true, errGone
	case status >= http.StatusBadRequest:
		err = metering.Problemf("the destination answered %d %s", status, http.StatusText(status))
	case status >= http.StatusMultipleChoices || status < http.StatusOK:
		err = metering.Problemf("the destination answered %d, and redirects are not followed; save its final address as the url", status)
	}
	return attempt, err
}

func (s *Sender) request(ctx context.Context, to store.Endpoint, n metering.Notification) (*http.Request, error) {
	header := http.Header{"User-Agent": {"headend"}, "Content-Type": {"application/json"}}
	var body []byte
	var err error
	if to.Format == metering.NotifyAsSOAP || to.Format == metering.NotifyAsSOAP2 {
		body, err = s.AsSOAP(to.Format, n, header)
	} else {
		body, err = json.Marshal(n)
	}
	if err != nil {
		return nil, err
	}
	now := s.Now()
	signatures := make([]string, len(to.Secrets))
	for i, secret := range to.Secrets {
		signer, err := webhooks.NewWebhook(secret)
		if err == nil {
			signatures[i], err = signer.Sign(n.ID, now, body)
		}
		if err != nil {
			return nil, err
		}
	}
	header.Set(webhooks.HeaderWebhookID, n.ID)
	header.Set(webhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	header.Set(webhooks.HeaderWebhookSignature, strings.Join(signatures, " "))
	if to.Authorization != "" {
		header.Set("Authorization", to.Authorization)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, to.URL, bytes.NewReader(body))
	if err == nil {
		request.Header = header
	}
	return request, err
}

// explain describes a failed attempt. It leaves out the URL, whose query may hold a token.
func explain(err error) (english string, translatable metering.Message) {
	const longest = 300
	if failure, ok := errors.AsType[*url.Error](err); ok {
		if err = failure.Err; failure.Timeout() {
			err = metering.Problemf("no answer within %s; a destination should answer first, and do its work afterwards", answerTimeout)
		}
	}
	if message := metering.MessageOf(err); message.ID != "" {
		translatable = message
	}
	english = err.Error()
	return strings.ToValidUTF8(english[:min(len(english), longest)], ""), translatable
}
