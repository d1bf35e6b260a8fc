using Pilm.Stages;

namespace Pilm.Model;

/// <summary>The residual kinds and job formats that a process knows. Only their names travel, never code.</summary>
internal sealed class Catalog
{
    private readonly Dictionary<string, Func<BinaryReader, ResidualKind>> _kinds = [];
    private readonly Dictionary<string, Func<Stream, Job>> _formats = [];

    public Catalog() =>
        Add(CorrelatedKind.Tag, CorrelatedKind.Read)
            .Add(RobustKind.Tag, RobustKind.Read)
            .Add(PenaltyKind.Tag, PenaltyKind.Read)
            .Add(NoisyKind.Tag, NoisyKind.Read)
            .AddFormat(ProblemJob.FormatName, stream => ProblemJob.Read(stream, this));

    /// <summary>Adds a kind that is made of others.</summary>
    public Catalog Add(string tag, Func<BinaryReader, Catalog, ResidualKind> read)
    {
        _kinds[tag] = reader => read(reader, this);
        return this;
    }

    public Catalog Add(params IEnumerable<ResidualKind> kinds)
    {
        foreach (ResidualKind kind in kinds)
            _kinds[kind.Name] = _ => kind;
        return this;
    }

    public Catalog AddFormat(string format, Func<Stream, Job> read)
    {
        _formats[format] = read;
        return this;
    }

    public ResidualKind ReadKind(BinaryReader reader)
    {
        string name = reader.ReadString();
        return _kinds.TryGetValue(name, out var read)
            ? read(reader)
            : throw new InvalidDataException($"The residual kind '{name}' is not registered on this node.");
    }

    public Job ReadJob(string format, Stream stream) =>
        _formats.TryGetValue(format, out var read)
            ? read(stream)
            : throw new InvalidDataException($"Jobs of the format '{format}' are not known to this node.");

    public TermBatch ReadBatch(BinaryReader reader) =>
        new(ReadKind(reader), reader.ReadArray<int>(), reader.ReadArray<double>())
        {
            Loss = new ScaledLoss((Loss)reader.ReadInt32(), reader.ReadDouble()) is { Loss: not Loss.None } loss
                ? loss
                : null,
        };
}
