/** An airline's connection to a fairsky server. */

import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

import * as grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

import type { Event__Output } from "../generated/fairsky/v1/Event.js";
import type { ListOffersResponse__Output } from "../generated/fairsky/v1/ListOffersResponse.js";
import type { ListSlotsResponse__Output } from "../generated/fairsky/v1/ListSlotsResponse.js";
import type { Offer, Offer__Output } from "../generated/fairsky/v1/Offer.js";
import type { Slot__Output } from "../generated/fairsky/v1/Slot.js";
import type { SubmitOffersResponse__Output } from "../generated/fairsky/v1/SubmitOffersResponse.js";
import type { WatchProgramRequest } from "../generated/fairsky/v1/WatchProgramRequest.js";
import type { WatchProgramResponse__Output } from "../generated/fairsky/v1/WatchProgramResponse.js";
import type { WhoAmIResponse__Output } from "../generated/fairsky/v1/WhoAmIResponse.js";
import type { ProtoGrpcType as Identity } from "../generated/identity.js";
import type { ProtoGrpcType as Programs } from "../generated/programs.js";
import type { ProtoGrpcType as Trading } from "../generated/trading.js";

const TIMEOUT_MS = 30_000;
const RETRIES = 6;

const definition = loadSync(
  ["identity", "programs", "trading"].map((name) => `fairsky_client/v1/${name}.proto`),
  {
    includeDirs: [fileURLToPath(new URL("../../../../protos", import.meta.url))],
    longs: Number,
    enums: String,
    defaults: true,
    oneofs: true,
  },
);
const { v1 } = (grpc.loadPackageDefinition(definition) as unknown as Identity & Programs & Trading).fairsky;

type Unary<Reply> = (metadata: grpc.Metadata, options: grpc.CallOptions, done: grpc.requestCallback<Reply>) => void;

/** A server that stops cancels the calls that have reached it but not begun. */
const AWAY = [grpc.status.UNAVAILABLE, grpc.status.CANCELLED];

export class Airline {
  readonly #metadata = new grpc.Metadata();
  readonly #identity;
  readonly #programs;
  readonly #trading;
  #closed = false;

  constructor(address: string, token: string, credentials: grpc.ChannelCredentials) {
    this.#metadata.set("authorization", `Bearer ${token.trim()}`);
    const channel = new grpc.Channel(address, credentials, {
      "grpc.enable_http_proxy": 0,
      "grpc.initial_reconnect_backoff_ms": 100,
      "grpc.max_reconnect_backoff_ms": 1000,
      "grpc.keepalive_time_ms": 30_000,
    });
    const shared = [address, credentials, { channelOverride: channel }] as const;
    this.#identity = new v1.IdentityService(...shared);
    this.#programs = new v1.ProgramService(...shared);
    this.#trading = new v1.TradingService(...shared);
  }

  close(): void {
    this.#closed = true;
    this.#identity.close();
  }

  /** The airline that the token belongs to. */
  async code(): Promise<string> {
    const reply = await this.#call<WhoAmIResponse__Output>((...rest) => this.#identity.WhoAmI({}, ...rest));
    return reply.token?.airline ?? "";
  }

  /** The slots that the airline owns, and the revision at which they were read. */
  async slots(program: string): Promise<{ slots: Slot__Output[]; revision: number }> {
    const request = { plan: { program }, airline: await this.code(), pageToken: "" };
    const slots: Slot__Output[] = [];
    for (;;) {
      const page = await this.#call<ListSlotsResponse__Output>((...rest) => this.#programs.ListSlots(request, ...rest));
      slots.push(...page.slots);
      request.pageToken = page.nextPageToken;
      if (!page.nextPageToken) return { slots, revision: page.revision };
    }
  }

  /** Put sealed offers into the open round. The request id makes a retry act once. */
  async offer(program: string, offers: Offer[]): Promise<SubmitOffersResponse__Output> {
    const request = { program, offers, requestId: randomUUID() };
    return this.#call((...rest) => this.#trading.SubmitOffers(request, ...rest));
  }

  /** The airline's own offers in a round, with what became of them. */
  async offers(program: string, round: number): Promise<Offer__Output[]> {
    const request = { program, round, pageToken: "" };
    const offers: Offer__Output[] = [];
    do {
      const page = await this.#call<ListOffersResponse__Output>((...rest) => this.#trading.ListOffers(request, ...rest));
      offers.push(...page.offers);
      request.pageToken = page.nextPageToken;
    } while (request.pageToken);
    return offers;
  }

  /** The events after a revision. If the connection breaks, it resumes with nothing lost or repeated. */
  async *watch(program: string, afterRevision: number): AsyncGenerator<Event__Output> {
    let request: WatchProgramRequest = { program, afterRevision };
    for (;;) {
      const stream = this.#programs.WatchProgram(request, this.#metadata);
      try {
        for await (const reply of stream as AsyncIterable<WatchProgramResponse__Output>) {
          request = { program, afterSequence: reply.sequence };
          if (reply.event) yield reply.event;
        }
        return;
      } catch (error) {
        if (!this.#mayRetry(error)) throw error;
      } finally {
        stream.on("error", () => {}).cancel();
      }
      await sleep(500);
    }
  }

  #mayRetry(error: unknown): boolean {
    return !this.#closed && AWAY.includes((error as grpc.ServiceError).code);
  }

  async #call<Reply>(start: Unary<Reply>): Promise<Reply> {
    const deadline = Date.now() + TIMEOUT_MS;
    for (let attempt = 0; ; attempt++) {
      try {
        return await new Promise<Reply>((resolve, reject) =>
          start(this.#metadata, { deadline }, (error, reply) => (reply ? resolve(reply) : reject(error))),
        );
      } catch (error) {
        if (!this.#mayRetry(error) || attempt === RETRIES) throw error;
      }
      await sleep(100 * 2 ** attempt);
    }
  }
}
