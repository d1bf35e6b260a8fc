namespace Pilm.Networks.Input;

/// <summary>A file that bears on what an input means.</summary>
/// <param name="Path">As messages give it.</param>
/// <param name="IsRead">If not, it only gets a remark, by its name and its first <see cref="HeadBytes"/>.</param>
internal sealed record InputPart(string Path, bool IsRead = true)
{
    public const int HeadBytes = 1 << 15;
}
