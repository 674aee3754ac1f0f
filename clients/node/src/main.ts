/** Reads an airline's slots, or offers a trade and watches it clear. It takes the settings of `fairsky remote`. */

import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";

import * as grpc from "@grpc/grpc-js";

import { Airline } from "./airline.js";

const USAGE = `usage: main.js slots PROGRAM
       main.js trade PROGRAM DOWN_FLIGHT DOWN_LATEST UP_FLIGHT UP_LATEST`;

class InputError extends Error {}

function fileIn(variable: string): Buffer | null {
  const path = process.env[variable];
  return path ? readFileSync(path) : null;
}

function connect(): Airline {
  const address = process.env.FAIRSKY_SERVER ?? "127.0.0.1:50051";
  const token = fileIn("FAIRSKY_TOKEN_FILE")?.toString() ?? process.env.FAIRSKY_TOKEN;
  if (!token) throw new InputError("a token is needed: set FAIRSKY_TOKEN_FILE or FAIRSKY_TOKEN");
  const pem = [fileIn("FAIRSKY_CA"), fileIn("FAIRSKY_KEY"), fileIn("FAIRSKY_CERTIFICATE")] as const;
  const plain = /^(localhost|127(\.\d+){3}|\[::1\]):\d+$/.test(address) && !pem.some(Boolean);
  return new Airline(address, token, plain ? grpc.credentials.createInsecure() : grpc.credentials.createSsl(...pem));
}

function timestamp(text: string): { seconds: number } {
  const milliseconds = Date.parse(text);
  if (Number.isNaN(milliseconds) || !/(Z|[+-]\d\d:\d\d)$/.test(text)) {
    throw new InputError(`cannot read ${text} as a time; write it like 2030-06-01T12:15Z`);
  }
  return { seconds: Math.floor(milliseconds / 1000) };
}

async function showSlots(airline: Airline, program: string): Promise<number> {
  const { slots, revision } = await airline.slots(program);
  console.log(`Slots at revision ${revision}:`);
  for (const slot of slots) {
    const time = new Date((slot.time?.seconds ?? 0) * 1000).toISOString().slice(0, 16);
    console.log(`  ${slot.name}  ${time}Z  ${slot.flight || "open"}`);
  }
  return revision;
}

async function trade(airline: Airline, program: string, terms: string[]): Promise<void> {
  const [downFlight = "", down = "", upFlight = "", up = ""] = terms;
  const offer = { name: randomUUID(), downFlight, downLatest: timestamp(down), upFlight, upLatest: timestamp(up) };
  const revision = await showSlots(airline, program);
  const { round } = await airline.offer(program, [offer]);
  console.log(`Round ${round} took the offer. Waiting for it to clear.`);
  for await (const event of airline.watch(program, revision)) {
    if (event.round !== round) continue;
    console.log(event.description);
    if (event.kind === "EVENT_KIND_ROUND_FAILED") throw new Error(`round ${round} could not be cleared`);
    if (event.kind === "EVENT_KIND_ROUND_CLEARED") break;
  }
  const fate = (await airline.offers(program, round)).find(({ name }) => name === offer.name);
  const state = fate?.state.replace("OFFER_STATE_", "").toLowerCase() ?? "withdrawn";
  console.log(`Offer ${state}${fate?.reason ? `: ${fate.reason}` : "."}`);
  await showSlots(airline, program);
}

async function main([command, program, ...terms]: string[]): Promise<void> {
  if (!program || terms.length !== (command === "slots" ? 0 : command === "trade" ? 4 : -1)) {
    throw new InputError(USAGE);
  }
  const airline = connect();
  try {
    await (command === "slots" ? showSlots(airline, program) : trade(airline, program, terms));
  } finally {
    airline.close();
  }
}

await main(process.argv.slice(2)).catch((error: Error & Partial<grpc.ServiceError>) => {
  console.error(`error: ${error.details ?? error.message}`);
  process.exitCode = error instanceof InputError || error.code === grpc.status.INVALID_ARGUMENT ? 2 : 1;
});
