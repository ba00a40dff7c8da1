// Solves a JSON project on a Paretime server, with nothing but the .proto files and gRPC.
//
//   npm install
//   node solve.js PROJECT.json [HOST:PORT] [makespan|cost|weighted|balanced|curve]
//
// Progress goes to standard error and the answer to standard output. Ctrl-C keeps the best so far.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const GOALS = ["makespan", "cost", "weighted", "balanced", "curve"];
const MAX_MESSAGE_BYTES = 65 * 2 ** 20;

const [file, address = "127.0.0.1:50051", goal = "makespan"] = process.argv.slice(2);
if (!file || !GOALS.includes(goal)) {
  console.error(`usage: node solve.js PROJECT.json [HOST:PORT] [${GOALS.join("|")}]`);
  process.exit(2);
}

let project;
try {
  project = JSON.parse(readFileSync(file, "utf8").replace(/^\uFEFF/, ""));
} catch (error) {
  console.error(`${file}: ${error.message}`);
  process.exit(2);
}

// keepCase keeps the schema's snake_case names. This loader ignores keys that it does not know.
const schema = protoLoader.loadSync("paretime/v1/scheduler.proto", {
  includeDirs: [fileURLToPath(new URL("../../proto", import.meta.url))],
  keepCase: true,
  enums: String,
  longs: String,
  defaults: true,
});
const { SchedulerService } = grpc.loadPackageDefinition(schema).paretime.v1;

// For a server with TLS, use grpc.credentials.createSsl().
const client = new SchedulerService(address, grpc.credentials.createInsecure(), {
  "grpc.max_receive_message_length": MAX_MESSAGE_BYTES,
});
const metadata = new grpc.Metadata();
if (process.env.PARETIME_TOKEN) {
  metadata.set("authorization", `Bearer ${process.env.PARETIME_TOKEN}`);
}

const task =
  goal === "curve"
    ? { curve: { project } }
    : { solve: { project, objective: `OBJECTIVE_${goal.toUpperCase()}` } };
const call = client.StreamSolve(metadata);
call.write({ task });
process.once("SIGINT", () => call.write({ stop: true }));

try {
  for await (const { update, answer } of call) {
    if (update?.schedule) {
      const { makespan, cost } = update.schedule;
      console.error(`${update.seconds.toFixed(1)} s: makespan ${makespan}, cost ${cost.total}`);
    } else if (update?.points.length) {
      console.error(`${update.seconds.toFixed(1)} s: ${update.points.length} new points`);
    } else if (answer) {
      console.log(JSON.stringify(answer.solve ?? answer.curve));
    }
  }
} catch (error) {
  console.error(error.message);
  process.exitCode = error.code === grpc.status.INVALID_ARGUMENT ? 2 : 1;
} finally {
  client.close();
}
