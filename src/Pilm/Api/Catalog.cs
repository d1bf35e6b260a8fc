using Pilm.Continuation;
using Pilm.Model;

namespace Pilm.Api;

/// <summary>The residual kinds and job formats that a process knows. Only their names travel, never code.</summary>
internal sealed class Catalog
{
    private readonly Dictionary<string, Func<Stream, Job>> _formats = [];

    public Catalog()
    {
        Kinds.Add(PenaltyKind.Tag, PenaltyKind.Read);
        AddFormat(ProblemJob.FormatName, stream => ProblemJob.Read(stream, Kinds));
    }

    public KindCatalog Kinds { get; } = new();

    public Catalog AddFormat(string format, Func<Stream, Job> read)
    {
        _formats[format] = read;
        return this;
    }

    public Job ReadJob(string format, Stream stream)
    {
        if (!_formats.TryGetValue(format, out var read))
            throw new InvalidDataException($"Jobs of the format '{format}' are not known to this node.");
        return read(stream);
    }
}
