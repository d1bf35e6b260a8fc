using System.Text;

namespace Pilm.Networks.Input;

/// <summary>
/// An accent can be stored joined to its letter or after it, and nobody sees which. This finds an id by either form,
/// unless the table has both.
/// </summary>
internal sealed class AccentedIds
{
    private const int None = -1;

    private readonly Dictionary<string, int> _byDecomposedForm = [];

    /// <param name="ids">The table.</param>
    /// <param name="indices">Those of its ids that may be found.</param>
    public AccentedIds(IdTable ids, IEnumerable<int> indices)
    {
        foreach (int index in indices.Where(index => !Ascii.IsValid(ids.Bytes(index))))
        {
            string apart = Accents.Decomposed(ids[index]);
            _byDecomposedForm[apart] = _byDecomposedForm.ContainsKey(apart) ? None : index;
        }
    }

    /// <summary>The id's index, or −1.</summary>
    public int Find(string id) => _byDecomposedForm.GetValueOrDefault(Accents.Decomposed(id), None);
}
