using Pilm.Networks.Kinds;

namespace Pilm.Networks.Reduction;

/// <summary>
/// For some targets of a set, the face of each one's first direction. Only their differences matter, since the set's
/// orientation takes up a half turn that all share.
/// </summary>
internal sealed class Faces : Dictionary<int, Face>
{
    public Faces() { }

    public Faces(IEnumerable<(int Target, Face Face)> faces)
        : base(faces.Select(each => KeyValuePair.Create(each.Target, each.Face))) { }

    public static Face Other(Face face) => face == Face.First ? Face.Second : Face.First;

    public bool Overlaps(Faces other) => other.Keys.Any(ContainsKey);

    /// <summary>Whether they agree on some of these targets, as they are or with all faces changed.</summary>
    public bool Fits(Faces some) => some.Select(each => this[each.Key] == each.Value).Distinct().Count() <= 1;

    /// <summary>With the further targets of faces that overlap these.</summary>
    public Faces With(Faces other)
    {
        int shared = other.Keys.First(ContainsKey);
        var joined = new Faces(this.Select(each => (each.Key, each.Value)));
        foreach (var (target, face) in other)
            joined.TryAdd(target, this[shared] == other[shared] ? face : Other(face));
        return joined;
    }
}
