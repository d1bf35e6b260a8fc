namespace Pilm.Networks.Input;

/// <summary>Notes where an input changes its instrument.</summary>
internal sealed class InstrumentLog
{
    private readonly List<InstrumentUse> _uses = [];

    /// <inheritdoc cref="InstrumentUse"/>
    public void Use(byte file, int line, string name)
    {
        if (_uses.Count == 0 || _uses[^1].File != file || _uses[^1].Name != name)
            _uses.Add(new InstrumentUse(file, line, name));
    }

    public InstrumentUse[] Finish() => _uses.Count == 0 ? [] : [.. _uses.Order()];
}
