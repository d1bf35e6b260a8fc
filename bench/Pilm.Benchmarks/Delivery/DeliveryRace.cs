using System.Collections.Concurrent;
using Pilm.Distribution;
using Pilm.Networks;

namespace Pilm.Benchmarks.Delivery;

/// <summary>Our flow control against Akka.Delivery. Processor time is that of both ends, in one process.</summary>
internal static class DeliveryRace
{
    // Enough for a median that one disturbed round does not move.
    private const int Rounds = 3;

    // As on a node, so that no message waits for the pool to grow.
    private const int MinPoolThreads = 16;

    // Far longer than any message takes, so it has been lost.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    // Schur complements. Four on the way fill the widest window, and spare the memory for all of them.
    private static readonly Load Large = new(Messages: 20, Bytes: 9_000_000, OnTheWay: 4);

    // What neighbouring blocks tell each other, all at once.
    private static readonly Load Small = new(Messages: 1000, Bytes: 13_000, OnTheWay: 1000);

    // The largest chunk nearly fills a frame, and the smallest stays off the large object heap. Akka's window is 50.
    private static readonly AkkaTuning[] Wide =
    [
        new(ChunkBytes: 256 << 10, Window: 4),
        new(ChunkBytes: 500_000, Window: 8),
        new(ChunkBytes: 80_000, Window: 50),
    ];

    // 64 kB hold a heartbeat up for half a second at 1 Mbit/s. A window of two stalls.
    private static readonly AkkaTuning[] Narrow =
    [
        new(ChunkBytes: 21_000, Window: 3),
        new(ChunkBytes: 16_000, Window: 4),
        new(ChunkBytes: 8_000, Window: 8),
    ];

    public static void Measure()
    {
        ThreadPool.SetMinThreads(Math.Max(MinPoolThreads, Environment.ProcessorCount), 1);
        using var arrivals = new BlockingCollection<VectorReply>();
        using var pair = new LoopbackPair();
        var ours = new FlowControlLink(pair, arrivals.Add);
        ILink[] wide = [.. Wide.Select(tuning => new AkkaLink(pair, tuning, arrivals.Add))];
        ILink[] narrow = [.. Narrow.Select(tuning => new AkkaLink(pair, tuning, arrivals.Add))];

        Race(Small, [ours, .. wide, .. narrow], arrivals);
        Race(Large, [ours, .. wide, .. narrow], arrivals);
    }

    // The links take turns, so that whatever else the machine does falls on all alike.
    private static void Race(Load load, ILink[] links, BlockingCollection<VectorReply> arrivals)
    {
        var message = new VectorReply([.. Enumerable.Range(0, load.Bytes / sizeof(double)).Select(i => Math.Sqrt(i))]);
        foreach (ILink link in links)
            Carry(load with { Messages = load.OnTheWay }, link, message, arrivals);

        var timings = links.ToDictionary(link => link, _ => new List<Timing>());
        for (int round = 0; round < Rounds; round++)
        {
            foreach (ILink link in links)
                timings[link].Add(Time(() => Carry(load, link, message, arrivals)));
        }
        foreach (ILink link in links)
            Report(load, link, timings[link]);
    }

    private static void Carry(Load load, ILink link, VectorReply message, BlockingCollection<VectorReply> arrivals)
    {
        int sent = 0;
        VectorReply? last = null;
        for (int arrived = 0; arrived < load.Messages; arrived++)
        {
            for (; sent < Math.Min(load.Messages, arrived + load.OnTheWay); sent++)
                link.Send(message);
            if (!arrivals.TryTake(out last, Patience))
                throw new TimeoutException($"{link.Name} delivered only {arrived} of {load.Messages} messages.");
        }
        if (!message.Values.AsSpan().SequenceEqual(last?.Values))
            throw new InvalidDataException($"{link.Name} changed a message.");
    }

    private static Timing Time(Action work)
    {
        // No link pays for the garbage of the one before.
        GC.Collect();
        TimeSpan before = Environment.CpuUsage.TotalTime;
        double seconds = Workloads.Seconds(work);
        return new Timing(seconds, (Environment.CpuUsage.TotalTime - before).TotalSeconds);
    }

    private static void Report(Load load, ILink link, List<Timing> timings)
    {
        double seconds = Robust.Median(timings.Select(timing => timing.Seconds));
        Workloads.Report(
            new
            {
                messages = load.Messages,
                bytes = load.Bytes,
                link = link.Name,
                mb_per_s = Math.Round(load.Bytes / 1e6 * load.Messages / seconds, 1),
                seconds = Math.Round(seconds, 3),
                fastest = Math.Round(timings.Min(timing => timing.Seconds), 3),
                slowest = Math.Round(timings.Max(timing => timing.Seconds), 3),
                processor_seconds = Math.Round(Robust.Median(timings.Select(timing => timing.ProcessorSeconds)), 3),
            }
        );
    }

    private sealed record Load(int Messages, int Bytes, int OnTheWay);

    private sealed record Timing(double Seconds, double ProcessorSeconds);
}
