using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Pilm.Benchmarks;
using Pilm.Benchmarks.Delivery;
using Pilm.Benchmarks.Simulation;

// bench/run.py builds the peers and the networks, and calls this.
switch (args)
{
    case ["peers", var cholmod, .. var folders]:
        Peers.Compare(cholmod, folders);
        break;
    case ["phases", var folder]:
        Phases.Measure(folder);
        break;
    case ["simulate", var warming, var folder]:
        SimulatedRun.Measure(warming, folder);
        break;
    case ["poses", var ceres, .. var files]:
        PoseGraphRace.Measure(ceres, files);
        break;
    case ["fit"]:
        CurveFitRace.Measure();
        break;
    case ["blunders"]:
        Blunders.Measure();
        break;
    case ["delivery"]:
        DeliveryRace.Measure();
        break;
    case ["kernels"]:
        BenchmarkRunner.Run<Kernels>(
            DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
        );
        break;
    default:
        throw new ArgumentException("Start the benchmarks through bench/run.py.");
}
