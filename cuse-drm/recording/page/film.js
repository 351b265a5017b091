/* Turns clips back into pictures. backend/delta.h describes their format. */
/* exported Projector, Thumbnails */

const KEEP = 0, MOVE = 1, NEW = 2, FILL = 3;

/** Goes forward through one clip at a time. Wait for one seek before the next. */
class Projector {
	constructor() {
		/** @type {Clip | null} */
		this.clip = null;
		this.bytes = new Uint8Array();
		this.at = 0;
		/** Of the frame that `image` holds. */
		this.index = -1;
		this.image = new ImageData(1, 1);
		this.first = new Uint32Array();
	}

	number() {
		let value = 0;
		for (let worth = 1; ; worth *= 128) {
			const byte = this.bytes[this.at++];
			value += (byte & 127) * worth;
			if (!(byte & 128))
				return value;
		}
	}

	/** @param {Uint32Array} pixels @param {number} from @param {number} to @param {number} at In `bytes`. */
	drawNew(pixels, from, to, at) {
		const { bytes } = this, left = from ? pixels[from - 1] : 0;
		let red = left, green = left >> 8, blue = left >> 16;
		for (let i = from; i < to; i++) {
			red = (red + bytes[at++]) & 255;
			green = (green + bytes[at++]) & 255;
			blue = (blue + bytes[at++]) & 255;
			pixels[i] = 0xff000000 | blue << 16 | green << 8 | red;
		}
	}

	/** Draws over the frame before. Moves come first, and in the order in which none spoils another's source. */
	advance() {
		const pixels = new Uint32Array(this.image.data.buffer);
		const coded = this.number(), motion = coded % 2 ? (1 - coded) / 2 : coded / 2;
		const moves = [], others = [];

		for (let from = 0; from < pixels.length && this.at < this.bytes.length;) {
			const run = this.number(), kind = run % 8, to = from + (run - kind) / 8;
			if (kind === MOVE)
				moves.push({ from, to });
			else if (kind !== KEEP)
				others.push({ kind, from, to, at: this.at });
			if (kind === NEW)
				this.at += 3 * (to - from);
			from = to;
		}
		for (const { from, to } of motion > 0 ? moves.reverse() : moves)
			pixels.copyWithin(from, from - motion, to - motion);
		for (const { kind, from, to, at } of others) {
			if (kind === NEW)
				this.drawNew(pixels, from, to, at);
			else if (kind === FILL)
				pixels.fill(pixels[from - 1], from, to);
			else
				pixels.set(this.first.subarray(from, to), from);
		}
		if (++this.index === 0)
			this.first = pixels.slice();
	}

	/**
	 * @param {Frame} frame
	 * @param {HTMLCanvasElement} canvas
	 * @param {() => Promise<void>} [pause] Awaited after every few frames.
	 */
	async show({ clip, index }, canvas, pause) {
		if (clip !== this.clip) {
			this.bytes = new Uint8Array(await inflate(clip.element).arrayBuffer());
			this.image = new ImageData(clip.width, clip.height);
		}
		if (clip !== this.clip || index < this.index)
			Object.assign(this, { clip, at: 0, index: -1 });
		while (this.index < index) {
			this.advance();
			if (pause && this.index % 32 === 31)
				await pause();
		}
		if (canvas.width !== clip.width || canvas.height !== clip.height)
			Object.assign(canvas, { width: clip.width, height: clip.height });
		contextOf(canvas).putImageData(this.image, 0, 0);
	}
}

/** Lets input be handled, and the large picture be drawn. */
async function giveWay() {
	do
		await new Promise(resolve => setTimeout(resolve));
	while (byId("stage").getAttribute("aria-busy") === "true");
}

/** Small pictures for the film strips, made one by one between redraws. */
class Thumbnails {
	/** @param {() => void} onReady */
	constructor(onReady) {
		this.onReady = onReady;
		this.projector = new Projector();
		this.full = make("canvas", "");
		/** @type {Map<Frame, HTMLCanvasElement>} */
		this.ready = new Map();
		/** @type {Frame[]} */
		this.wanted = [];
		this.busy = false;
	}

	/** @param {Frame[]} frames All that are in view. */
	async want(frames) {
		this.wanted = frames;
		if (this.busy)
			return;
		this.busy = true;
		for (let frame; (frame = this.wanted.find(candidate => !this.ready.has(candidate)));) {
			await giveWay();
			await this.projector.show(frame, this.full, giveWay);
			const small = Object.assign(make("canvas", ""), { width: 192, height: 112 });
			contextOf(small).imageSmoothingQuality = "high";
			contextOf(small).drawImage(this.full, 0, 0, small.width, small.height);
			if (this.ready.size > 500 + this.wanted.length)
				this.ready.clear();
			this.ready.set(frame, small);
			this.onReady();
		}
		this.busy = false;
	}
}
