using Pilm.Model.Domains;

namespace Pilm.Model;

/// <summary>The residual kinds that a process knows. Only their names travel, never code.</summary>
internal sealed class KindCatalog
{
    private readonly Dictionary<string, Func<BinaryReader, ResidualKind>> _readers = [];

    public KindCatalog()
    {
        Add(CorrelatedKind.Tag, CorrelatedKind.Read);
        NoisyKind.Register(this);
        Add(ParametrisedKind.Tag, ParametrisedKind.Read);
        Add(RobustKind.Tag, RobustKind.Read);
    }

    /// <summary>Adds a kind that has parts to read after its name.</summary>
    public KindCatalog Add(string tag, Func<BinaryReader, KindCatalog, ResidualKind> read)
    {
        _readers[tag] = reader => read(reader, this);
        return this;
    }

    public KindCatalog Add(params IEnumerable<ResidualKind> kinds)
    {
        foreach (ResidualKind kind in kinds)
            _readers[kind.Name] = _ => kind;
        return this;
    }

    public ResidualKind ReadKind(BinaryReader reader)
    {
        string name = reader.ReadString();
        if (!_readers.TryGetValue(name, out var read))
            throw new InvalidDataException($"The residual kind '{name}' is not registered on this node.");
        return read(reader);
    }

    public TermBatch[] ReadBatches(BinaryReader reader) => reader.ReadList(() => TermBatch.Read(reader, this));
}
