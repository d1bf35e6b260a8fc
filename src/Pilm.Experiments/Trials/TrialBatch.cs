using Pilm.Distribution;
using Pilm.Jobs;
using Pilm.Model;

namespace Pilm.Experiments.Trials;

/// <summary>Trials as a job for a cluster. Its tasks are the trials of one series after the other.</summary>
/// <param name="series">What to run.</param>
/// <param name="transport">How.</param>
/// <param name="bench">The node's. A client has none, and runs no trial.</param>
internal sealed class TrialBatch(TrialSeries[] series, AgentTransport transport, TrialBench? bench = null)
    : TaskJob,
        IWorkerSpec
{
    private const string FormatName = "trials";

    // Every worker holds a copy, with each number of the text in an array.
    private const double MemoryPerByte = 200;

    public IReadOnlyList<TrialSeries> Series => series;

    public override string Format => FormatName;

    public override int TaskCount => series.Sum(one => one.Count);

    protected override IWorkerSpec Worker => this;

    /// <summary>Lets a node take such jobs.</summary>
    public static Catalog Register(Catalog catalog, TrialBench bench)
    {
        catalog.Workers.AddWorker<TrialBatch>(
            (writer, batch) => writer.WriteArray<byte>(batch.ToBytes()),
            (reader, _) => Read(new MemoryStream(reader.ReadArray<byte>()), bench)
        );
        return catalog.AddFormat(FormatName, stream => Read(stream, bench), MemoryPerByte);
    }

    public override void Write(Stream stream) => TrialFormat.Write(series, transport, stream);

    /// <summary>In any version of the format.</summary>
    public bool IsStoredIn(Stream stream) => Read(stream, bench).ToBytes().SequenceEqual(ToBytes());

    public IWorker Create() => new TaskWorker(Compute);

    private static TrialBatch Read(Stream stream, TrialBench? bench)
    {
        var (series, transport) = TrialFormat.Read(stream);
        return new TrialBatch(series, transport, bench);
    }

    private byte[] ToBytes()
    {
        using var bytes = new MemoryStream();
        Write(bytes);
        return bytes.ToArray();
    }

    private double[] Compute(int task, CancellationToken stopping)
    {
        ArgumentNullException.ThrowIfNull(bench);
        int index = 0;
        while (task >= series[index].Count)
            task -= series[index++].Count;
        return bench.Run(series[index], series[index].First + task, transport, stopping);
    }
}
