package asdu

// Object is an object's address, whose meaning depends on the message's type.
type Object uint8

// The objects of curves. Channels are 1 to 8: active import and export,
// reactive Q1 to Q4, and two in reserve. A block stands for several.
const (
	FirstChannel      Object = 1
	LastEnergyChannel Object = 6
	LastChannel       Object = 8
	BlockAll          Object = 9  // channels 1 to 8
	BlockEnergy       Object = 10 // channels 1 to 6
	BlockConsumption  Object = 11 // channels 1, 3 and 6
)

var blockChannels = map[Object][]Object{
	BlockAll:         {1, 2, 3, 4, 5, 6, 7, 8},
	BlockEnergy:      {1, 2, 3, 4, 5, 6},
	BlockConsumption: {1, 3, 6},
}

// Channels gives the channels of a block in wire order, or nil if o is no
// block. The slice is shared.
func (o Object) Channels() []Object { return blockChannels[o] }

// BlocksPerFrame gives how many periods of block o fit in one message.
func (o Object) BlocksPerFrame() int {
	const totalSize, addressAndTime = 5, 6
	return MaxBody / (addressAndTime + totalSize*len(o.Channels()))
}

// TotalsRange asks for channels First to Last, one period to a message.
type TotalsRange struct {
	First, Last Object
	Range
}

func (r *TotalsRange) layout(c *codec) {
	c.object(&r.First)
	c.object(&r.Last)
	r.Range.layout(c)
}

// BlocksRange asks for a block of channels, several periods to a message.
type BlocksRange struct {
	Block Object
	Range
}

func (r *BlocksRange) layout(c *codec) {
	c.object(&r.Block)
	r.Range.layout(c)
}

// Total is one channel's energy, in kWh or kvarh.
type Total struct {
	Channel Object
	Value   int32
	Quality uint8
}

func (t *Total) valueLayout(c *codec) {
	set(c, &t.Value, int32(c.word(uint32(t.Value), 4)))
	c.u8(&t.Quality)
}

func (t *Total) layout(c *codec) {
	c.object(&t.Channel)
	t.valueLayout(c)
}

// Totals are the channels of one period.
type Totals struct {
	Totals []Total
	End    Time
}

func (t *Totals) layout(c *codec) {
	list(c, &t.Totals, (*Total).layout)
	t.End.layout(c)
}

// Block is one period of a block read.
type Block struct {
	Object Object
	// Totals holds channel n at n-1. Only the channels of Object are on the
	// wire; decoding leaves the others zero, Channel included.
	Totals [LastChannel]Total
	End    Time
}

func (b *Block) layout(c *codec) {
	c.object(&b.Object)
	channels := b.Object.Channels()
	if channels == nil {
		c.fail(c.at-1, "object %d is no block; blocks are 9, 10 and 11", b.Object)
	}
	for _, channel := range channels {
		total := &b.Totals[channel-FirstChannel]
		set(c, &total.Channel, channel)
		total.valueLayout(c)
	}
	b.End.layout(c)
}

// Blocks are the periods in one message.
type Blocks []Block

func (b *Blocks) layout(c *codec) { list(c, b, (*Block).layout) }
