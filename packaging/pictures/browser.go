package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/chromedp/chromedp"
)

// patience is longer than the demo's first collection, which is the longest wait.
const patience = 3 * time.Minute

//go:embed page.js
var pageScript string

// browser uses the panel by the English words of its labels. After a step has failed, the others do nothing.
type browser struct {
	ctx      context.Context
	labels   labels
	pictures string
	err      error
}

// step runs do within the time limit, and keeps its error with what the page then says.
func (b *browser) step(name string, do func(ctx context.Context) error) {
	if b.err != nil {
		return
	}
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	if err := do(ctx); err != nil {
		b.err = fmt.Errorf("cannot %s: %w\nThe page says:\n%s", name, err, b.text())
	}
}

func (b *browser) text() string {
	ctx, cancel := context.WithTimeout(b.ctx, 5*time.Second)
	defer cancel()
	text, _ := chromedp.Run(ctx, chromedp.Evaluate[string](`document.body.innerText.slice(0, 3000)`))
	return text
}

// inPage calls a function of page.js.
func inPage[Result any](function string, args ...string) chromedp.Action[Result] {
	list, _ := json.Marshal(args)
	call := fmt.Sprintf("%s.%s(...%s)", strings.TrimSpace(pageScript), function, list)
	return chromedp.Evaluate[Result](call, chromedp.EvalAwaitPromise)
}

func (b *browser) act(name, function string, args ...string) {
	b.step(name, func(ctx context.Context) error { return chromedp.Do(ctx, inPage[chromedp.Void](function, args...)) })
}

// load does an action that leads to another page, and fails if the panel refuses it.
func (b *browser) load(name string, action chromedp.Action[chromedp.Void]) {
	b.step(name, func(ctx context.Context) error {
		response, err := chromedp.RunResponse(ctx, action)
		if err == nil && response.Status >= 400 {
			return fmt.Errorf("the panel answered %d", response.Status)
		}
		return err
	})
}

// await repeats a check until it passes, since pages follow their commands without being reloaded.
func (b *browser) await(name, function, arg string) {
	b.step(name, func(ctx context.Context) error {
		for chromedp.Do(ctx, inPage[chromedp.Void](function, arg)) != nil {
			if err := chromedp.Do(ctx, chromedp.Sleep(250*time.Millisecond)); err != nil {
				return err
			}
		}
		return nil
	})
}

func (b *browser) open(url string) { b.load("open "+url, chromedp.Navigate(url)) }

// goTo presses a section in the bar at the top, and then each of the links.
func (b *browser) goTo(section string, links ...string) {
	b.load("go to "+section, inPage[chromedp.Void]("section", b.labels.pattern(section)))
	for _, link := range links {
		b.press(link)
	}
}

func (b *browser) press(label string) {
	b.load("press "+label, inPage[chromedp.Void]("press", b.labels.pattern(label)))
}

// pressInRow presses a link or button in the row that has the text.
func (b *browser) pressInRow(text, label string) {
	b.load("press "+label+" beside "+text, inPage[chromedp.Void]("press", b.labels.pattern(label), b.labels.pattern(text)))
}

func (b *browser) fill(label, value string) {
	b.act("fill in "+label, "fill", b.labels.pattern(label), value)
}

func (b *browser) choose(label, choice string) {
	b.act("choose "+choice, "choose", b.labels.pattern(label), b.labels.pattern(choice))
}

func (b *browser) tick(label string)   { b.act("tick "+label, "tick", b.labels.pattern(label)) }
func (b *browser) unfold(label string) { b.act("unfold "+label, "unfold", b.labels.pattern(label)) }
func (b *browser) download(label string) {
	b.act("download the file", "download", b.labels.pattern(label))
}

func (b *browser) upload(path string) {
	b.step("choose a file", func(ctx context.Context) error {
		return chromedp.Do(ctx, chromedp.SetUploadFiles(chromedp.CSS(`input[type="file"]`), []string{path}))
	})
}

// see waits until the page says each text.
func (b *browser) see(texts ...string) {
	for _, text := range texts {
		b.await("see "+text, "see", b.labels.pattern(text))
	}
}

// awaitEnd waits until the command or batch on the page has ended, and then for each text.
func (b *browser) awaitEnd(texts ...string) {
	b.await("wait for the end", "lack", "[data-refresh]")
	b.see(texts...)
}
