using Pilm.Distribution;
using Pilm.Model;

namespace Pilm.Jobs;

/// <summary>The residual kinds and job formats that a process knows. Only their names travel, never code.</summary>
internal sealed class Catalog
{
    private readonly Dictionary<string, (Func<Stream, Job> Read, double MemoryPerByte)> _formats = [];

    public Catalog()
    {
        Kinds.Add(PenaltyKind.Tag, PenaltyKind.Read);
        AddFormat(ProblemFormat.Name, stream => ProblemFormat.Read(stream, Kinds), ProblemFormat.MemoryPerByte);
    }

    public KindCatalog Kinds { get; } = new();

    /// <summary>Stores workers: those of every strategy, and any that a <see cref="TaskJob"/> has added.</summary>
    public Codec Workers { get; } = new();

    /// <param name="format">Its name.</param>
    /// <param name="read">Its reader.</param>
    /// <param name="memoryPerByte">The memory that solving such a job takes, for each byte of its stored form.</param>
    public Catalog AddFormat(string format, Func<Stream, Job> read, double memoryPerByte)
    {
        _formats[format] = (read, memoryPerByte);
        return this;
    }

    /// <summary>A job of an unknown format takes none, since it is never read.</summary>
    public double MemoryPerByte(string format) => _formats.GetValueOrDefault(format).MemoryPerByte;

    public Job ReadJob(string format, Stream stream)
    {
        if (!_formats.TryGetValue(format, out var known))
            throw new InvalidDataException($"Jobs of the format '{format}' are not known to this node.");
        return known.Read(stream);
    }
}
