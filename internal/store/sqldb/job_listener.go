package sqldb

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/riverqueue/river/riverdriver"
)

// loudDriver makes a lost connection fail a queue's start. River takes an error
// that ends in "conn closed" for a shutdown, and would leave the queue unworked.
type loudDriver struct{ riverdriver.Driver[*sql.Tx] }

func (d loudDriver) GetListener(params *riverdriver.GetListenenerParams) riverdriver.Listener {
	return loudListener{d.Driver.GetListener(params)}
}

type loudListener struct{ riverdriver.Listener }

func (l loudListener) Listen(ctx context.Context, topic string) error {
	if err := l.Listener.Listen(ctx, topic); err != nil {
		return fmt.Errorf("%w, while listening to %s", err, topic)
	}
	return nil
}
